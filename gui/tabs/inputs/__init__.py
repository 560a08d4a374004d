"""The Input layers tab (输入图层)."""
