// Package words reads numbers and names as people type them, and words the
// hints for those that cannot be read.
package words

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
)

// Float reads a finite number. Besides Go's decimal forms it takes a fraction
// (1/3), a Unicode minus and a trailing "dB". It suits data, where 3-4 is no number.
func Float(text string) (float64, error) {
	clean := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "−", "-")
	clean = strings.TrimSuffix(clean, "db")
	numerator, denominator, fraction := strings.Cut(clean, "/")
	x, err := strconv.ParseFloat(strings.TrimSpace(numerator), 64)
	if err == nil && fraction {
		var y float64
		y, err = strconv.ParseFloat(strings.TrimSpace(denominator), 64)
		x /= y
	}
	switch {
	case strings.Contains(clean, ","):
		return 0, fmt.Errorf("%q has a comma; write one number, with a point for decimals and no thousands separator", text)
	case errors.Is(err, strconv.ErrSyntax):
		return 0, fmt.Errorf("%q is not a number", text)
	case x == 0 && err == nil:
		return 0, nil // never -0, which would print and hash as another value
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return x, nil
}

// Int reads a whole number, also in a form such as 1e6, and with the arithmetic of [Number].
func Int(text string) (int64, error) {
	if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil {
		return n, nil
	}
	if n, ok := roundedProduct(text); ok {
		return n, nil
	}
	x, err := Number(text)
	if err != nil {
		return 0, err
	}
	exact, err := evaluate(text)
	if err != nil { // a form that only Float reads
		exact = new(big.Rat).SetFloat64(x)
	}
	switch {
	case !exact.IsInt():
		return 0, fmt.Errorf("%q is not a whole number", text)
	case !exact.Num().IsInt64():
		return 0, fmt.Errorf("%q is too large", text)
	}
	return exact.Num().Int64(), nil
}

// roundedProduct reads one or two factors that give a whole number in floating point,
// as 3*0.3333333333333333 does. Stored flows may rely on that rounding.
func roundedProduct(text string) (n int64, ok bool) {
	first, second, product := strings.Cut(text, "*")
	x, err := Float(first)
	y := 1.0
	if err == nil && product {
		y, err = Float(second)
	}
	x *= y
	return int64(x), err == nil && x == math.Trunc(x) && math.Abs(x) < 1<<63
}

// Count reads a whole number that is not negative.
func Count(text string) (int64, error) {
	n, err := Int(text)
	if err == nil && n < 0 {
		return 0, fmt.Errorf("%q is negative", text)
	}
	return n, err
}

// Bool reads on, off and their synonyms.
func Bool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "on", "true", "yes", "1":
		return true, nil
	case "off", "false", "no", "0":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither on nor off", text)
}

// Size writes a number of bytes in the nearest binary unit.
func Size(bytes int64) string {
	value, units := float64(bytes), []string{"bytes", "KiB", "MiB", "GiB", "TiB"}
	for value >= 1024 && len(units) > 1 {
		value, units = value/1024, units[1:]
	}
	return fmt.Sprintf("%.4g %s", value, units[0])
}

// Duration reads a span of time such as 90s or 1h30m. A bare number is seconds.
func Duration(text string) (time.Duration, error) {
	if seconds, err := Number(text); err == nil && seconds >= 0 && seconds < 1e9 {
		return time.Duration(seconds * float64(time.Second)), nil
	}
	d, err := time.ParseDuration(strings.ReplaceAll(strings.ToLower(text), " ", ""))
	if err != nil || d < 0 {
		return 0, fmt.Errorf("%q is not a span of time; write it as 90s, 10m or 1h30m", text)
	}
	return d, nil
}

// ParseSize reads a number of bytes, with an optional unit from K to T. Each is
// 1024 of the last, however it is written: 4G, 4GB or 4 GiB.
func ParseSize(text string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "b"), "i")
	unit := 1.0
	if i := strings.IndexAny(number, "kmgt"); i >= 0 && i == len(number)-1 {
		number, unit = number[:i], math.Ldexp(1, 10*(1+strings.IndexByte("kmgt", number[i])))
	}
	x, err := Number(number)
	if err != nil || x < 0 || x*unit >= 1<<62 {
		return 0, fmt.Errorf("%q is not a size; write it as 512MiB or 16GiB", text)
	}
	return int64(x * unit), nil
}
