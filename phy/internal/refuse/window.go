package refuse

import "fmt"

// Window reports slices, in the order of [LLRNames], that overlap or do not fit a window of a
// stream whose steps have n channel values and k priors. Otherwise it returns nil.
func Window(llrs *[len(LLRNames)][]float32, steps, ahead, n, k int) error {
	for i, length := range [...]int{(steps + ahead) * n, (steps + ahead) * k, steps * k, steps * k, steps * n} {
		if (i == 0 || llrs[i] != nil) && len(llrs[i]) != length {
			return fmt.Errorf("%s has %d values; a window of %d steps and %d ahead needs %d", LLRNames[i], len(llrs[i]), steps, ahead, length)
		}
	}
	return OverlappingOutput(llrs)
}
