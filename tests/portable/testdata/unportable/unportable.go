// Package unportable has one fault for each check to find.
package unportable

import m "math"

func Fused(a, b, c float32) float32 {
	product := a * b
	return product + c
}

var Exp = m.Exp
