"""The main window, its menus and keys, and opening and closing projects."""
