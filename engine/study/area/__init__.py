"""The grid, the study area and its zone layers. `study_area.StudyArea` is what others use."""
