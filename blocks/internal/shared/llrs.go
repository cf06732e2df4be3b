package shared

// AddLLRs sets sums, which may be first itself, to first plus second.
// Certainties that contradict each other give an erasure, not NaN.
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
