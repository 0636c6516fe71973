' Help in the Function Wizard. Excel does not keep it, so it is given at every start.
Option Explicit
Option Private Module

Public Function CcbsDescribeAll() As Boolean
    On Error GoTo refused
$descriptions
    CcbsDescribeAll = True
refused:
    ThisWorkbook.Saved = True
End Function

Private Sub Describe(ByVal functionName As String, ByVal summary As String, ByVal arguments As Variant)
    Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, _
        Description:=summary, Category:=$category, ArgumentDescriptions:=arguments
End Sub
