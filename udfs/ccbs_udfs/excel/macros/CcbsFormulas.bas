' Reading a formula's text for calls of our functions.
Option Explicit
Option Private Module

Private Const DELIMITERS As String = " +-*/^&=<>%,;:(){}@#!""'["

' The formula with the file taken off each call of ours: 'C:\x\ccbs.xlam'!CCBS_PRICE( becomes CCBS_PRICE(.
' Text in quotes and brackets is passed over. found says whether there is any call of ours.
Public Function CcbsUnbound(ByVal formula As String, ByRef found As Boolean) As String
    Dim at As Long, token As String, bare As String, result As String
    Dim operandStart As Long  ' the length of result before the present operand and its qualifier

    found = False
    at = 1
    Do While at <= Len(formula)
        token = Mid(formula, at, TokenEnd(formula, at) - at + 1)
        at = at + Len(token)
        bare = UCase(token)
        If Left(bare, 7) = "_XLUDF." Then bare = Mid(bare, 8)
        If Mid(formula, at, 1) = "(" And IsOurs(bare) Then
            found = True
            result = Left(result, operandStart) & bare
        Else
            result = result & token
            If IsDelimiter(token) And token <> "!" Then operandStart = Len(result)
        End If
    Loop
    CcbsUnbound = result
End Function

' A quick test that spares most formulas the reading.
Public Function CcbsMayCallUs(ByVal formula As String) As Boolean
    Dim functionName As Variant

    For Each functionName In Split(OurNames(), " ")
        If InStr(1, formula, functionName & "(", vbTextCompare) > 0 Then
            CcbsMayCallUs = True
            Exit Function
        End If
    Next functionName
End Function

Private Function OurNames() As String
    OurNames = $names
End Function

Private Function IsOurs(ByVal word As String) As Boolean
    IsOurs = Len(word) > 1 And InStr(" " & OurNames() & " ", " " & word & " ") > 0
End Function

Private Function IsDelimiter(ByVal token As String) As Boolean
    IsDelimiter = Len(token) = 1 And InStr(DELIMITERS & vbCr & vbLf & vbTab, token) > 0
End Function

' Where the token that begins at start ends. A doubled quote reads as two quoted tokens, which is as good.
Private Function TokenEnd(ByVal formula As String, ByVal start As Long) As Long
    Dim first As String, at As Long

    first = Mid(formula, start, 1)
    at = start
    If first = """" Or first = "'" Then
        at = InStr(start + 1, formula, first)
        If at = 0 Then at = Len(formula)
    ElseIf first = "[" Then
        at = BracketEnd(formula, start)
    ElseIf Not IsDelimiter(first) Then
        Do While at < Len(formula)
            If IsDelimiter(Mid(formula, at + 1, 1)) Then Exit Do
            at = at + 1
        Loop
    End If
    TokenEnd = at
End Function

' Brackets nest in a table reference, where an apostrophe escapes the next character.
Private Function BracketEnd(ByVal formula As String, ByVal start As Long) As Long
    Dim at As Long, depth As Long

    at = start
    Do While at < Len(formula)
        Select Case Mid(formula, at, 1)
            Case "'"
                at = at + 1
            Case "["
                depth = depth + 1
            Case "]"
                depth = depth - 1
                If depth = 0 Then Exit Do
        End Select
        at = at + 1
    Loop
    BracketEnd = at
End Function
