; The Windows installer: for one user, without administrator rights.
; windows.py defines VERSION, BUNDLE, ICON and OUTPUT.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
SetCompressorDictSize 80 ; reaches from pyogrio's GDAL to rasterio's

!include MUI2.nsh
!include FileFunc.nsh
!include WinVer.nsh
!include x64.nsh

!define CLASSES "Software\Classes"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Qingyuan"
!define WINDOW "$INSTDIR\qingyuanw.exe"

Name "清源"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Qingyuan"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
BrandingText "清源 ${VERSION}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "清源用于估算土壤侵蚀量和面源污染负荷，并生成报告。$\r$\n$\r$\n安装和使用都不需要联网，也不需要管理员权限。已经装有旧版本的，将直接升级，项目和计算结果不受影响。$\r$\n$\r$\n$_CLICK"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "将从下面的文件夹卸载清源。你的项目、数据和计算结果都会保留。"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE SimpChinese

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=${LANG_SIMPCHINESE} ProductName "清源"
VIAddVersionKey /LANG=${LANG_SIMPCHINESE} FileDescription "清源安装程序"
VIAddVersionKey /LANG=${LANG_SIMPCHINESE} ProductVersion "${VERSION}"
VIAddVersionKey /LANG=${LANG_SIMPCHINESE} FileVersion "${VERSION}"
VIAddVersionKey /LANG=${LANG_SIMPCHINESE} LegalCopyright "MIT License"

; A running program's file cannot be opened for writing.
!macro WaitUntilClosed PROGRAM
  ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "清源正在运行。请保存项目并关闭清源，再按“重试”。" /SD IDCANCEL IDCANCEL`
      Abort
    ${EndIf}
  ${Loop}
!macroend

; Only what the installer put there: the user may keep projects in the same folder.
!macro RemoveProgram
  !insertmacro WaitUntilClosed qingyuanw.exe
  !insertmacro WaitUntilClosed qingyuan.exe
  RMDir /r "$INSTDIR\qingyuan-files"
  RMDir /r "$INSTDIR\qingyuan-licences"
  Delete "$INSTDIR\qingyuan.exe"
  Delete "${WINDOW}"
!macroend

!macro Associate SUFFIX KIND TITLE
  WriteRegStr HKCU "${CLASSES}\${SUFFIX}" "" "${KIND}"
  WriteRegStr HKCU "${CLASSES}\${KIND}" "" "${TITLE}"
  WriteRegStr HKCU "${CLASSES}\${KIND}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\${KIND}\shell\open\command" "" '"${WINDOW}" "%1"'
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "清源需要 64 位的 Windows 10 或更新的版本。" /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  SetOutPath "$INSTDIR"
  ClearErrors
  WriteUninstaller "$INSTDIR\uninstall.exe"
  ${If} ${Errors}
    MessageBox MB_ICONSTOP "没有权限写入 $INSTDIR。请重新安装，并使用默认的文件夹。" /SD IDOK
    Abort
  ${EndIf}
  !insertmacro RemoveProgram
  File /r "${BUNDLE}\*"

  CreateShortcut "$SMPROGRAMS\清源.lnk" "${WINDOW}"
  CreateShortcut "$DESKTOP\清源.lnk" "${WINDOW}"
  !insertmacro Associate .qyproj Qingyuan.Project "清源项目"
  !insertmacro Associate .qypack Qingyuan.Pack "清源项目包"
  ${RefreshShellIcons}

  WriteRegStr HKCU "${ENTRY}" DisplayName "清源"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "${WINDOW},0"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  RMDir /r "$LOCALAPPDATA\Qingyuan\Cache"
  Delete "$SMPROGRAMS\清源.lnk"
  Delete "$DESKTOP\清源.lnk"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKCU "${ENTRY}"
  DeleteRegKey HKCU "${CLASSES}\.qypack"
  DeleteRegKey HKCU "${CLASSES}\Qingyuan.Pack"
  DeleteRegKey HKCU "${CLASSES}\.qyproj"
  DeleteRegKey HKCU "${CLASSES}\Qingyuan.Project"
  ${RefreshShellIcons}
SectionEnd
