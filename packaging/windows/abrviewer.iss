; An Inno Setup installer for the current user, which needs no administrator. build.py gives the version.
[Setup]
AppId=abrviewer
AppName=abrviewer
AppVersion={#Version}
DefaultDirName={autopf}\abrviewer
PrivilegesRequired=lowest
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile=..\..\LICENSE
UninstallDisplayIcon={app}\abrviewer.exe

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\..\dist\abrviewer\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Registry]
; Other programs write .h5 files too. So we join their menu and "Open with", and never set the default.
Root: HKA; Subkey: "Software\Classes\abrviewer.project"; ValueType: string; ValueData: "HDF5 file"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\abrviewer.project\shell\open\command"; ValueType: string; ValueData: """{app}\abrviewer.exe"" ""%1"""
Root: HKA; Subkey: "Software\Classes\.h5\OpenWithProgids"; ValueType: string; ValueName: "abrviewer.project"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\SystemFileAssociations\.h5\shell\abrviewer"; ValueType: string; ValueData: "Open in abrviewer"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\SystemFileAssociations\.h5\shell\abrviewer"; ValueType: string; ValueName: "NeverDefault"; ValueData: ""
Root: HKA; Subkey: "Software\Classes\SystemFileAssociations\.h5\shell\abrviewer\command"; ValueType: string; ValueData: """{app}\abrviewer.exe"" ""%1"""

[Icons]
Name: "{autoprograms}\abrviewer"; Filename: "{app}\abrviewer.exe"

[Run]
Filename: "{app}\abrviewer.exe"; Description: "Start abrviewer"; Flags: postinstall nowait skipifsilent
