package reference

//go:generate go run ./write ../../../../docs
