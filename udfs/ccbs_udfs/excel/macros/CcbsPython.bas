' Starts Python through xlwings' DLL, once for all workbooks.
' xlwings' own VBA is left out on purpose: it lets a workbook, or a file beside one, choose the program
' to run, and it starts Python with the current folder on the path.
Option Explicit
Option Private Module

#If Win64 Then
Private Const DLL_NAME As String = "$dll64"
Private $declare64
#Else
Private Const DLL_NAME As String = "$dll32"
Private $declare32
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const RETRY_SECONDS As Long = 10

Private dllIsLoaded As Boolean
Private lastFailure As String
Private failedAt As Double

' The DLL returns the running server, or starts one if there is none or it has died.
Public Function XLPy() As Object
    Dim server As Variant

    ' A sheet of a thousand formulas must not wait for a thousand failed starts.
    If lastFailure <> "" And Abs(Timer - failedAt) < RETRY_SECONDS Then Fail lastFailure
    LoadDll
    If XLPyDLLActivateAuto(server, ServerCommand(), 1) <> 0 Then
        lastFailure = CStr(server)
        failedAt = Timer
        Fail lastFailure
    End If
    lastFailure = ""
    Set XLPy = server
End Function

' Once it is loaded by its full path, the Declare above finds it by its name.
Private Sub LoadDll()
    Dim fullPath As String

    If dllIsLoaded Then Exit Sub
    fullPath = $dll_folder & "\" & DLL_NAME
    If LoadLibraryW(StrPtr(fullPath)) = 0 Then Fail "Could not load " & fullPath
    dllIsLoaded = True
End Sub

Private Function ServerCommand() As String
    ServerCommand = $command
End Function

Private Sub Fail(ByVal message As String)
    Err.Raise vbObjectError + 2, , message
End Sub
