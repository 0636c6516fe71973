' The worksheet functions. Written by "ccbs-xl addin": changes made here are lost.
' Every argument is optional to VBA, so that a forgotten one gets a message and not a bare #VALUE!.
Option Explicit

$wrappers
