package identify

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/receiver"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// An innerCode is a convolutional code at one rate.
type innerCode struct {
	name, rate string
	code       *trellis.Code
	pattern    *puncture.Pattern
	check      parityCheck
}

// innerCodes lists the rates of a code, or by default those of 171,133. Its outputs may be sent in
// the other order, which a receiver takes for a swap of I and Q only if they are not punctured.
func innerCodes(given string) (codes []innerCode, err error) {
	names := []string{given}
	if given == "" {
		names = []string{"171,133", "133,171"}
	}
	for i, name := range names {
		code, err := trellis.Parse(name)
		if err != nil {
			return nil, err
		}
		for _, rate := range []string{"none", "2/3", "3/4", "5/6", "7/8"}[i:] {
			pattern, err := puncture.ForCode(rate, code)
			if err != nil {
				continue // the code has no such rate
			}
			check, err := newParityCheck(code, pattern)
			if err == nil {
				_, err = receiver.New(code, receiver.Config{Pattern: pattern})
			}
			if err != nil {
				return nil, fmt.Errorf("the code %s cannot be looked for: %w", name, err)
			}
			codes = append(codes, innerCode{name, rate, code, pattern, check})
		}
	}
	return codes, nil
}

const (
	// A tile of noise reaches worthDecoding about once in 2,000 for each code, and never clearSignal.
	worthDecoding, clearSignal = 3.8, 8
	// maxDecodings bounds the places and codes that get a receiver.
	maxDecodings = 6
)

// A lead is a tile that obeys a code's check.
type lead struct {
	innerCode
	at         int
	deviations float64
}

// leads returns the best tile for each code that has a good one, the best first.
func (s search) leads(values []float32) []lead {
	leads := make([]lead, len(s.codes))
	var t tile
	for at := 0; at < len(values); at += tileValues {
		t.load(values[at:])
		for i, code := range s.codes {
			if z := code.check.deviations(&t); z > leads[i].deviations {
				leads[i] = lead{code, at, z}
			}
		}
	}
	leads = slices.DeleteFunc(leads, func(l lead) bool { return l.deviations < worthDecoding })
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(b.deviations, a.deviations) })
	return leads[:min(len(leads), maxDecodings)]
}

func (s search) convolutional(values []float32) (best Report) {
	for _, l := range s.leads(values) {
		// A wrong lead would make the receiver search a whole excerpt, which is slow.
		if _, _, status := l.decode(values[l.at:min(l.at+tileValues+maxSpan, len(values))]); !status.Locked {
			if best.Certainty == Nothing && l.deviations >= clearSignal {
				best.Certainty = Partial
				best.guess("code", l.name, "with the puncturing %s its parity checks stand out by %.0f standard deviations, but the receiver finds no lock; the signal may be too weak",
					l.rate, l.deviations)
			}
			continue
		}
		bits, masks, status := l.decode(excerpt(values, l.at+tileValues/2))
		r := Report{Link: Link{Code: l.name, Puncture: l.rate}, Certainty: Partial}
		r.note("code", l.name, "the receiver locks (%v), and corrects %.2g%% of the signs", status.Alignment, 100*status.ErrorRate)
		r.note("puncturing", l.rate, "its parity checks stand out by %.0f standard deviations", l.deviations)
		return s.framesIn(r, bits, masks)
	}
	return best
}

// decode returns the bits of some values, what may have been added to them, and the best lock.
func (c innerCode) decode(values []float32) (bits []byte, masks [][]byte, best receiver.Status) {
	r, err := receiver.New(c.code, receiver.Config{Pattern: c.pattern, OnChange: func(s receiver.Status) {
		if s.Locked && (!best.Locked || s.ErrorRate < best.ErrorRate) {
			best = s
		}
	}})
	if err == nil {
		bits, err = r.Decode(nil, values)
	}
	if err != nil { // the code and the values have been checked
		return nil, nil, best
	}
	if now := r.Status(); now.Locked {
		best = now
	}
	return r.Flush(bits), r.Masks(), best
}
