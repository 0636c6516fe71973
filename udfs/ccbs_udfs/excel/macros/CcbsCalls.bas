' What every worksheet function does: read its ranges, call Python, and show errors as errors.
Option Explicit
Option Private Module

Private Const CLIP_ABOVE As Long = $clip_above
Private Const MAX_TEXT As Long = 255

Public Function CcbsCall(ByVal functionName As String, ByVal labels As String, ByVal arguments As Variant) As Variant
    Dim sent() As Variant, i As Long, stage As String

    If WizardIsOpen() Then
        CcbsCall = Failure(xlErrNA, "Not calculated while the Function Wizard is open. In a cell, press Ctrl+Alt+F9.")
        Exit Function
    End If

    On Error GoTo failed
    stage = functionName & ": "
    ReDim sent(0 To UBound(arguments) + 2)
    sent(0) = functionName
    sent(1) = CallerIs1904()
    For i = 0 To UBound(arguments)
        stage = Split(labels, " ")(i) & ": "
        sent(i + 2) = ValueOf(arguments(i))
    Next i

    stage = "Python did not answer: run ""ccbs-xl doctor"". "
    CcbsCall = WithErrors(XLPy().CallUDF("ccbs_udfs.excel.bridge", "call", sent))
    Exit Function

failed:
    CcbsCall = Failure(xlErrValue, stage & Gist(Err.Description))
End Function

' Excel greys out New on its old toolbar while the wizard is open. If that cannot be read, calculate.
Private Function WizardIsOpen() As Boolean
    On Error Resume Next
    WizardIsOpen = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

Private Function CallerIs1904() As Boolean
    If TypeName(Application.Caller) = "Range" Then
        CallerIs1904 = Application.Caller.Worksheet.Parent.Date1904
    ElseIf Not ActiveWorkbook Is Nothing Then
        CallerIs1904 = ActiveWorkbook.Date1904
    End If
End Function

' Value2, because Value rounds a cell formatted as currency to four places.
Private Function ValueOf(Optional ByRef argument As Variant) As Variant
    If IsObject(argument) Then
        If argument.Areas.Count > 1 Then
            Err.Raise vbObjectError + 1, , "the range has several areas; select one block of cells"
        End If
        ValueOf = Clipped(argument).Value2
    ElseIf Not IsMissing(argument) Then
        ValueOf = argument
    End If
End Function

' Only the bottom and the right are cut, so that a message counts rows from where the user does.
Private Function Clipped(ByVal block As Range) As Range
    Dim used As Range, height As Long, breadth As Long

    Set Clipped = block
    If block.CountLarge <= CLIP_ABOVE Then Exit Function
    Set used = block.Worksheet.UsedRange
    height = FromOneTo(block.Rows.Count, used.Row + used.Rows.Count - block.Row)
    breadth = FromOneTo(block.Columns.Count, used.Column + used.Columns.Count - block.Column)
    Set Clipped = block.Resize(height, breadth)
End Function

Private Function FromOneTo(ByVal most As Long, ByVal wanted As Long) As Long
    FromOneTo = wanted
    If wanted > most Then FromOneTo = most
    If wanted < 1 Then FromOneTo = 1
End Function

' Python sends numbers as Double, and an error value as the Long that CVErr takes.
Private Function WithErrors(ByVal result As Variant) As Variant
    Dim r As Long, c As Long

    If IsArray(result) Then
        For r = LBound(result, 1) To UBound(result, 1)
            For c = LBound(result, 2) To UBound(result, 2)
                If VarType(result(r, c)) = vbLong Then result(r, c) = CVErr(result(r, c))
            Next c
        Next r
    ElseIf VarType(result) = vbLong Then
        result = CVErr(result)
    End If
    WithErrors = result
End Function

Private Function Failure(ByVal code As Long, ByVal message As String) As Variant
    Dim pair(0 To 0, 0 To 1) As Variant

    pair(0, 0) = CVErr(code)
    pair(0, 1) = Left(message, MAX_TEXT)
    Failure = pair
End Function

' The first line that says something: a traceback's heading and indented frames do not.
Private Function Gist(ByVal report As String) As String
    Dim entry As Variant

    For Each entry In Split(Replace(report, vbCr, ""), vbLf)
        If entry <> "" And Left(entry, 1) <> " " And InStr(entry, "Traceback (") = 0 Then
            Gist = entry
            Exit Function
        End If
    Next entry
End Function
