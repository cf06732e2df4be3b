package words

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxBrackets = 100  // inside one another
	maxBits     = 4096 // of a numerator and its denominator together, at any step
)

var (
	errSyntax   = errors.New("is not a number")
	errInfinite = errors.New("is not a finite number")
	errDivision = errors.New("divides by zero")
	errDigits   = errors.New("has too many digits to work out")

	decimal = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?`)
	signs   = strings.NewReplacer("−", "-", "×", "*")
)

// Number is [Float] with arithmetic: + - * / and brackets, in the usual precedence.
// It works with exact fractions and rounds once, so 0.1+0.2 is the same number as 0.3.
func Number(text string) (float64, error) {
	x, err := Float(text)
	if err == nil || strings.Contains(text, ",") {
		return x, err
	}
	exact, failure := evaluate(text)
	if errors.Is(failure, errSyntax) {
		return 0, err
	} else if failure != nil {
		return 0, fmt.Errorf("%q %w", text, failure)
	}
	if x, _ = exact.Float64(); math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q %w", text, errInfinite)
	}
	return x + 0, nil // adding 0 turns -0 into 0
}

// IsArithmetic reports whether a text has the form of a number or of arithmetic,
// whether or not it has a value.
func IsArithmetic(text string) bool {
	_, err := evaluate(text)
	return !errors.Is(err, errSyntax)
}

// HasOperator reports whether a text is arithmetic that needs brackets to be an
// operand, as 1+2 and 1/3 do, but not -1 or 1e-3.
func HasOperator(text string) bool {
	e := newEvaluator(text)
	e.operand()
	return e.rest != "" && IsArithmetic(text)
}

// An evaluator reads arithmetic by recursive descent. After an error it goes on
// with zeros, so that a syntax error is found whatever the values are.
type evaluator struct {
	rest  string
	depth int
	err   error
}

func newEvaluator(text string) *evaluator {
	return &evaluator{rest: signs.Replace(strings.ToLower(strings.TrimSpace(text)))}
}

func evaluate(text string) (*big.Rat, error) {
	e := newEvaluator(text)
	x := e.sum()
	if e.rest != "" {
		return nil, errSyntax
	}
	return x, e.err
}

func (e *evaluator) take(token string) (found bool) {
	if e.rest, found = strings.CutPrefix(e.rest, token); found {
		e.rest = strings.TrimSpace(e.rest)
	}
	return found
}

func (e *evaluator) fail(err error) *big.Rat {
	if e.err == nil || errors.Is(err, errSyntax) {
		e.err = err
	}
	return new(big.Rat)
}

func (e *evaluator) bounded(x *big.Rat) *big.Rat {
	if x.Num().BitLen()+x.Denom().BitLen() > maxBits {
		return e.fail(errDigits)
	}
	return x
}

func (e *evaluator) sum() *big.Rat {
	for x := e.product(); ; x = e.bounded(x) {
		switch {
		case e.take("+"):
			x.Add(x, e.product())
		case e.take("-"):
			x.Sub(x, e.product())
		default:
			return x
		}
	}
}

func (e *evaluator) product() *big.Rat {
	for x := e.operand(); ; x = e.bounded(x) {
		switch {
		case e.take("*"):
			x.Mul(x, e.operand())
		case !e.take("/"):
			return x
		default:
			if divisor := e.operand(); divisor.Sign() != 0 {
				x.Quo(x, divisor)
			} else {
				x = e.fail(errDivision)
			}
		}
	}
}

// operand reads a number or a sum in brackets, with any signs before it and "dB" after it.
func (e *evaluator) operand() (x *big.Rat) {
	negative := false
	for strings.IndexAny(e.rest, "+-") == 0 {
		if !e.take("+") && e.take("-") {
			negative = !negative
		}
	}
	if e.depth < maxBrackets && e.take("(") {
		e.depth++
		if x = e.sum(); !e.take(")") {
			e.fail(errSyntax)
		}
		e.depth--
	} else {
		x = e.literal()
	}
	if e.take("db"); negative {
		x.Neg(x)
	}
	return x
}

func (e *evaluator) literal() *big.Rat {
	digits := decimal.FindString(e.rest)
	if digits == "" {
		return e.fail(errSyntax)
	}
	e.take(digits)
	if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return big.NewRat(n, 1)
	}
	// Going through a float64 bounds the exponent, and its shortest form is still 0.1 for 0.1.
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return e.fail(errInfinite)
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return exact
}
