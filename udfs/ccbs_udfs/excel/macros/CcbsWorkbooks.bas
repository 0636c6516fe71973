' CcbsRebind: ties the active workbook's formulas to this copy of the add-in. It saves nothing.
Option Explicit

Private Const MAX_LISTED As Long = 10

Private rebound As Long
Private refused As Long
Private refusals As String

Public Sub CcbsRebind()
    Dim sheet As Worksheet, definedName As Object, calculation As Long, events As Boolean, report As String

    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook, enable editing, and try again.", vbExclamation, "ccbs-xl"
        Exit Sub
    End If
    rebound = 0
    refused = 0
    refusals = ""

    ' One calculation at the end, and none of the workbook's own macros on each change.
    calculation = Application.Calculation
    events = Application.EnableEvents
    On Error GoTo stopped
    Application.Calculation = xlCalculationManual
    Application.EnableEvents = False
    For Each definedName In ActiveWorkbook.Names
        RebindName definedName
    Next definedName
    For Each sheet In ActiveWorkbook.Worksheets
        RebindSheet sheet
    Next sheet

finish:
    On Error GoTo 0
    Application.EnableEvents = events
    Application.Calculation = calculation
    report = "Formulas rebound: " & rebound & "."
    If refused > 0 Then
        report = report & vbLf & "Left as they were: " & refused & ". Unprotect or re-enter these:" & refusals
    End If
    MsgBox report, IIf(refused > 0, vbExclamation, vbInformation), "ccbs-xl"
    Exit Sub

stopped:
    Refuse "the rest of the workbook (" & Err.Description & ")"
    Resume finish
End Sub

Public Sub CcbsRebindButton(ByVal button As Object)
    CcbsRebind
End Sub

Private Sub RebindName(ByVal definedName As Object)
    Dim formula As String, found As Boolean

    On Error GoTo failed
    formula = CcbsUnbound(definedName.RefersTo, found)
    If Not found Then Exit Sub
    definedName.RefersTo = formula
    rebound = rebound + 1
    Exit Sub
failed:
    Refuse "the name " & definedName.Name
End Sub

Private Sub RebindSheet(ByVal sheet As Worksheet)
    Dim candidates As Range, cell As Range

    ' SpecialCells fails where there is no formula, and can on a protected sheet.
    On Error Resume Next
    Set candidates = sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
    On Error GoTo 0
    If candidates Is Nothing Then
        If Not sheet.ProtectContents Then Exit Sub
        Set candidates = sheet.UsedRange
    End If
    For Each cell In candidates.Cells
        If cell.HasFormula Then RebindCell cell
    Next cell
End Sub

' The cell is an Object so that this compiles in an Excel that has no Formula2.
Private Sub RebindCell(ByVal cell As Object)
    Dim formula As String, found As Boolean, isDynamic As Boolean, spills As Boolean, isText As Boolean

    On Error Resume Next
    spills = cell.HasSpill
    isDynamic = (Err.Number = 0)

    On Error GoTo failed
    If isDynamic Then formula = cell.Formula2 Else formula = cell.Formula
    If Not CcbsMayCallUs(formula) Then Exit Sub
    formula = CcbsUnbound(formula, found)
    If Not found Then Exit Sub

    If cell.HasArray And Not spills Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
        cell.CurrentArray.FormulaArray = formula
    Else
        ' A formula entered in a cell formatted as text would become text.
        If cell.NumberFormat = "@" Then
            cell.NumberFormat = "General"
            isText = True
        End If
        ' Formula would add an @, and cut a table down to its first cell.
        If isDynamic Then cell.Formula2 = formula Else cell.Formula = formula
        If isText Then cell.NumberFormat = "@"
    End If
    rebound = rebound + 1
    Exit Sub

failed:
    If isText Then cell.NumberFormat = "@"
    Refuse cell.Worksheet.Name & "!" & cell.Address(False, False)
End Sub

Private Sub Refuse(ByVal place As String)
    refused = refused + 1
    If refused <= MAX_LISTED Then refusals = refusals & vbLf & place
End Sub
