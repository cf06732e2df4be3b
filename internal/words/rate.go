package words

import (
	"fmt"
	"math"
	"strings"
)

// Rate writes a code's rate as a fraction in lowest terms, also if it is given
// as 2/4 or rounded as in 0.33. Any other text is only trimmed.
func Rate(text string) string {
	x, err := Float(text)
	if err != nil {
		return strings.TrimSpace(text)
	}
	for n := 1.0; n <= 16; n++ {
		k := math.Round(x * n)
		tolerance := 1e-9
		if !strings.Contains(text, "/") && n <= 8 {
			tolerance = 0.004 // two decimals of a third or a sixth
		}
		if k >= 1 && math.Abs(k/n-x) < tolerance {
			return fmt.Sprintf("%.0f/%.0f", k, n)
		}
	}
	return strings.TrimSpace(text)
}
