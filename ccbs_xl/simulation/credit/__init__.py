"""Credit curves, netting sets, and the CVA and DVA of each."""
