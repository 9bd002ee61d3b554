#!/bin/sh
# Adds this folder's abrviewer to the current user's menu and to ~/.local/bin. The folder must stay where it is.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps" "$HOME/.local/bin"
cp "$here/abrviewer.svg" "$data/icons/hicolor/scalable/apps/"
ln -sf "$here/abrviewer" "$HOME/.local/bin/abrviewer"
{
  grep -v '^Exec=' "$here/abrviewer.desktop"
  printf 'Exec="%s/abrviewer" %%F\n' "$here"
} > "$data/applications/abrviewer.desktop"
echo "abrviewer is in the menu, and in $HOME/.local/bin."
