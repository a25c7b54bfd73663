"""Early warning: which part, built when and where, has more claims than usual."""
