package acs

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func fencedRows(t *testing.T, n int) []Row { return lanes.Rows(testkit.Fenced[int16](t, n*lanes.N)) }

// fencedKernel faults on any access beyond one of its buffers.
func fencedKernel(t *testing.T, c *trellis.Code) *Kernel {
	k := New(c)
	k.metrics, k.spare, k.gamma = fencedRows(t, len(k.metrics)), fencedRows(t, len(k.spare)), fencedRows(t, len(k.gamma))
	for _, words := range []*[]uint32{&k.path, &k.scratch, &k.matches} {
		*words = testkit.Fenced[uint32](t, len(*words))
	}
	return k
}

// cost returns what one lane pays for an output symbol.
func cost(k *Kernel, llrs []Row, lane, output int) (sum int) {
	for j := range k.code.Outputs() {
		sum += output >> j & 1 * int(min(max(llrs[j][lane], -k.limit), k.limit))
	}
	return sum
}

// cheapest is the Viterbi recursion in integers that cannot overflow.
func cheapest(k *Kernel, llrs []Row, lane, start int) int {
	const unreached = 1 << 30
	metrics := slices.Repeat([]int{unreached}, k.code.States())
	metrics[start] = 0
	for step := range slices.Chunk(llrs, k.code.Outputs()) {
		next := slices.Repeat([]int{unreached}, len(metrics))
		for state, metric := range metrics {
			for input := range 1 << k.code.Inputs() {
				to, output := k.code.Step(state, input)
				next[to] = min(next[to], metric+cost(k, step, lane, output))
			}
		}
		metrics = next
	}
	return slices.Min(metrics)
}

// Inputs at full scale drive the metrics as far apart as they can go.
func TestTheTracedPathIsTheCheapestAtFullScale(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		for _, text := range []string{
			"3,2", "7,5", "1,15/13", "23,33", "53,75", "133,171", "171,-133", "171,132", "561,753", "7,5,7,5,3,6,7,4",
			"23,35,0;0,5,13", "3,0,0,0,1;0,3,0,0,2;0,0,1,0,1;0,0,0,7,5",
		} {
			c := testkit.Must(trellis.Parse(text))
			k := fencedKernel(t, c)
			for _, steps := range []int{1, 2, 3, 8, chunkSteps + 1} {
				llrs, decisions := fencedRows(t, steps*c.Outputs()), testkit.Fenced[uint32](t, steps*Words(c))
				var start States
				for l := range lanes.N {
					start.Set(l, r.IntN(c.States()))
					for i := range llrs {
						llrs[i][l] = [...]int16{32767, -32768, int16(r.IntN(100))}[[...]int{0, 1, r.IntN(2), r.IntN(3)}[l%4]]
					}
				}
				k.Start(&start)
				clear(k.Shed[:])
				k.Forward(decisions, llrs)
				end, message := k.Best(), testkit.Fenced[uint32](t, steps*c.Inputs())
				if k.Trace(message, decisions, end) != start {
					t.Fatalf("%s, %d steps: a path does not begin at its start", text, steps)
				}
				for _, l := range []int{0, 9, 18, 31} {
					state, paid := start.Of(l), 0
					for step := range steps {
						input, output := 0, 0
						for i := range c.Inputs() {
							input |= int(message[step*c.Inputs()+i]>>l&1) << i
						}
						state, output = c.Step(state, input)
						paid += cost(k, llrs[step*c.Outputs():], l, output)
					}
					metric := int(k.Shed[l]) + int(k.Metrics()[state][l])
					if want := cheapest(k, llrs, l, start.Of(l)); paid != want || metric != want || state != end.Of(l) {
						t.Fatalf("%s, %d steps, lane %d: the path costs %d and has the metric %d; the cheapest costs %d", text, steps, l, paid, metric, want)
					}
				}
			}
		}
	})
}

func TestSingleDecidesAsALaneDoes(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 2))
		for _, text := range []string{"171,133", "171,-133", "155,117", "1,171/133", "133,171,165", "171,132"} {
			c := testkit.Must(trellis.Parse(text))
			k, s := New(c), NewSingle(c)
			if (s == nil) != (text == "171,132" || c.Recursive()) {
				t.Fatalf("%s: NewSingle gave %v", text, s)
			} else if s == nil {
				continue
			}
			k.Lanes = 1
			for trial := range 40 {
				steps := []int{0, 1, 5, 6, 7, 300}[trial%6]
				if trial%3 == 0 {
					k.Start(&States{r.Uint32(), r.Uint32(), 0, r.Uint32()})
				}
				s.Load(k.Metrics(), 0)
				rows, llrs := MakeRows(steps*c.Outputs()), testkit.Fenced[int16](t, steps*c.Outputs())
				for i := range llrs { // full scale, or rich in ties
					llrs[i] = [...]int16{k.limit, -k.limit, int16(r.IntN(5) - 2)}[[...]int{0, 1, r.IntN(2), r.IntN(3), 2}[trial%5]]
					rows[i][0] = llrs[i]
				}
				words, decisions := make([]uint32, steps*Words(c)), make([]uint64, steps)
				k.Forward(words, rows)
				s.Forward(decisions, llrs)
				end, stored := k.Best(), MakeRows(c.States())
				if best, _ := s.Best(); best != end.Of(0) {
					t.Fatalf("%s, trial %d: the best state is %d, not %d", text, trial, best, end.Of(0))
				}
				s.Store(stored)
				for state, row := range k.Metrics() {
					want, got := make([]uint32, steps), make([]byte, steps)
					end.Set(0, state)
					begin := k.Trace(want, words, end)
					if s.Trace(got, decisions, state) != begin.Of(0) || !slices.Equal(got, testkit.Lane(want, 0)) || stored[state][0] != row[0]-k.Metrics()[0][0] {
						t.Fatalf("%s, trial %d: the survivor or the metric of state %d differs", text, trial, state)
					}
				}
			}
		}
	})
}
