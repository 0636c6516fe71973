Option Explicit

Private WithEvents Host As Application

' Excel may refuse to describe functions while no workbook is showing, as when it starts.
' Then try again each time one comes to the front.
Private Sub Workbook_Open()
    If Not CcbsDescribeAll() Then Set Host = Application
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    If CcbsDescribeAll() Then Set Host = Nothing
End Sub
