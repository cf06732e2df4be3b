package period

import (
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/words"
)

// maxListed is the most iterations that are listed, besides the last.
const maxListed = 16

// Describe returns, for each loop of streams, the ranges that each block reads
// and gives in one step, with the loop's delay and memory.
func Describe(view *graph.View) (string, error) {
	loops := streamLoops(view)
	if len(loops) == 0 {
		return "", errors.New("the flow has no loop of streams, so it has no period schedule; the flow stream-turbo has one")
	}
	var texts []string
	for _, loop := range loops {
		s, err := derive(view, loop)
		if err != nil {
			return "", err
		}
		texts = append(texts, s.describe())
	}
	return strings.Join(texts, "\n"), nil
}

func (s *schedule) describe() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(format string, args ...any) { _, _ = fmt.Fprintf(table, format+"\n", args...) }
	line("%s: one step, when the symbols %s have arrived\n", s.name(), s.span(0, 0, 0))
	line("iteration\tblock\tgives\treads\tto")
	for i := range s.iterations {
		last := i == s.iterations-1
		if i == maxListed && !last {
			line("...\t\t\t\t")
		}
		for _, st := range s.stages {
			if st.runs(last) && (i < maxListed || last) {
				delay := i*s.lag + st.delay
				line("%d\t%s\t%s\t%s\t%s", i+1, st.Name, s.span(delay, 0, 0), s.span(delay, st.back, st.ahead), st.outputs(last))
			}
		}
	}
	spare := s.longest() - s.step
	line("\nring\tsymbols\tvalues a symbol")
	for _, w := range s.wires {
		line("%s\t%d\t%d", w.name, w.size-spare, w.width*(w.floats()+w.gains())/w.signal.Lanes())
	}
	line("\nstep:\t%d symbols (periods: %d)", s.step, s.periods)
	for _, w := range s.outputs {
		line("delay:\t%d symbols at %s (%d an iteration)", s.delay(w), w.name, s.lag)
	}
	streams := "one stream"
	if s.wires[0].signal.Streams > 1 {
		streams = fmt.Sprint(graph.Lanes, " streams")
	}
	line("memory:\t%s in rings and %s in modules, for %s", words.Size(s.ringBytes), words.Size(s.moduleBytes), streams)
	if spare > 0 {
		line("burst:\tup to %d steps that have arrived together, for which each ring has %d symbols more", s.burst, spare)
	}
	_ = table.Flush() // a Builder takes all
	return text.String()
}

// span names the step at some delay, widened on either side.
func (s *schedule) span(delay, back, ahead int) string {
	index := func(offset int) string {
		if offset == 0 {
			return "k"
		}
		return fmt.Sprintf("k%+d", offset)
	}
	return index(-delay-back) + " .. " + index(s.step-1-delay+ahead)
}

func (st *stage) outputs(last bool) string {
	var names []string
	for _, w := range st.out {
		if w.wanted(last) {
			names = append(names, w.name)
		}
	}
	return strings.Join(names, ", ")
}
