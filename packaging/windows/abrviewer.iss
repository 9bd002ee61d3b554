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
LicenseFile=..\..\LICENSE
UninstallDisplayIcon={app}\abrviewer.exe

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\..\dist\abrviewer\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\abrviewer"; Filename: "{app}\abrviewer.exe"

[Run]
Filename: "{app}\abrviewer.exe"; Description: "Start abrviewer"; Flags: postinstall nowait skipifsilent
