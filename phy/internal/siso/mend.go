package siso

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A posterior is about the product of tanh(L/2) over the inputs that tell its
// bit, which are dozens in a punctured code. So even clean input can leave it
// below the rounding error. Max-log still knows its sign.
const (
	// resolution is the magnitude below which a posterior may be only rounding.
	resolution = 1e-5
	// Firm is an LLR of which it takes over 300 factors to come down to that.
	// Where a frame reaches it, a posterior is lost through noise and not through
	// the amplitude, and no sign is worth a second pass.
	Firm = 4

	// A survey takes runs of rows, since single ones could all be punctured.
	surveyRuns, surveyRun = 16, 16
	// LostShare is the number of outputs among which one lost is beyond chance.
	LostShare = 128
)

// mend gives max-log's signs to the lost posteriors of some lanes.
func (d *Decoder[T]) mend(l *trellis.LLRs[T], among uint32) {
	var lost uint32
	for lane := range lanes.N {
		if among>>lane&1 == 1 && isWeakLane(l, lane) && isLostLane(l.Posterior, lane) {
			lost |= 1 << lane
		}
	}
	if lost != 0 {
		d.fallback.only, d.fallback.mending = lost, true
		d.fallback.run(&trellis.LLRs[T]{Channel: l.Channel, Prior: l.Prior, Posterior: l.Posterior})
		d.fallback.mending = false
	}
}

func isWeakLane[T Value](l *trellis.LLRs[T], lane int) (weak bool) {
	// In a loop the prior is the sooner firm.
	for _, input := range [...][]T{l.Prior, l.Channel} {
		for i, s := 0, newSurvey(input); i < s.rows; i++ {
			m := magnitude(float32(input[s.at(i)+lane]))
			if m >= Firm && m < known {
				return false
			}
			weak = weak || telling(m)
		}
	}
	return weak
}

func isLostLane[T Value](posterior []T, lane int) bool {
	s, lost := newSurvey(posterior), 0
	for i := range s.rows {
		if magnitude(float32(posterior[s.at(i)+lane])) < resolution {
			lost++
		}
	}
	return lost*LostShare >= s.rows
}

// A survey takes so many rows of a batch, in runs with a gap between them.
type survey struct{ rows, gap int }

func newSurvey[T Value](batch []T) survey {
	all := len(batch) / lanes.N
	rows := min(all, surveyRuns*surveyRun)
	return survey{rows, (all - rows) / (surveyRuns - 1)}
}

// at returns where in the batch the survey's row i starts.
func (s survey) at(i int) int { return (i + i/surveyRun*s.gap) * lanes.N }
