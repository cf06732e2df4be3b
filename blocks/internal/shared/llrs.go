package shared

// AddLLRs sets sums to first plus second; sums may be the same slice as first.
// Opposite infinities give an erasure, not NaN.
func AddLLRs(sums, first, second []float32) {
	sums, second = sums[:len(first)], second[:len(first)]
	for i, a := range first {
		if a == -second[i] {
			sums[i] = 0
		} else {
			sums[i] = a + second[i]
		}
	}
}
