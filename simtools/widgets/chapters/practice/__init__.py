"""The widget of chapter 18."""
