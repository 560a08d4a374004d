"""Charts and maps, with their legends and colours."""
