package period_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime/period"
)

func TestWrongLoopsAreRefused(t *testing.T) {
	right := loop{shape: decodersFirst, decoder: "bcjr, code: lte", n: 3, b: 1, w: 3, iterations: 2, periods: 1}.text()
	faulty := moduleType("faulty", func(*graph.Setup) graph.WindowModule { return graph.WindowModule{Gives: []int{1}} })
	panicking := moduleType("panicking", func(*graph.Setup) graph.WindowModule {
		return graph.WindowModule{
			Gives:  []int{1, 1, 2},
			Make:   func(graph.WindowSchedule) (func(*graph.Window) error, error) { return nil, errors.New("not made") },
			Memory: func(graph.WindowSchedule) (int64, error) { panic("no") },
		}
	})
	for hint, edits := range map[string][]string{
		"loop.yaml:7: rho: the loop does not restore the order": {"rho: {type: deinterleaver, law: 'convolutional:3:1", "rho: {type: deinterleaver, law: 'convolutional:3:2"},
		"through pi, position":                            {"edge: rho ->", "edge: b.extrinsic ->"},
		"through pi and rho":                              {"rho: {type: deinterleaver", "rho: {type: interleaver"},
		"this add_llrs cannot stand in a loop of streams": {"pi: {type: interleaver, law: 'convolutional:3:1:1'}", "pi: add_llrs"},
		"the rates round its loop do not agree":           {"b.extrinsic -> rho", "b.code_extrinsic -> rho"},
		"cannot report every iteration": {
			"out: capture", "out: hard_decision\n  count: {type: error_counter, every_iteration: on}", "-> out", "-> out -> count.decoded, out -> count.sent",
		},
		"would overwrite early.out": {
			"  b: {", "  early: {type: interleaver, law: 'convolutional:3:1'}\n  b: {",
			"pi -> b.prior", "pi, a.extrinsic -> early", "feedback: [", "feedback: [{edge: early -> b.prior, iterations: 2}, ",
		},
		"must be map or max-log":        {"b: {type: bcjr,", "b: {type: bcjr, algorithm: log-map,"},
		"leave out window and schedule": {"b: {type: bcjr,", "b: {type: bcjr, window: 9,"},
		"needs a Make":                  {"b: {type: bcjr, code: lte", "b: {type: faulty"},
		"b: its module panicked: no":    {"b: {type: bcjr, code: lte", "b: {type: panicking"},
		"its loop would take":           {":3:1:", ":1000:4:", "iterations: 2", "iterations: 1000"},
		"take fewer periods":            {":3:1:", ":1000:1:", "periods: 1", "periods: 20000"},
	} {
		plan, err := compile(strings.NewReplacer(edits...).Replace(right), 1, faulty, panicking)
		if err != nil {
			t.Fatal(hint, err)
		}
		_, err = period.Collapse(plan.View())
		if testkit.Refused(t, err, hint); !errors.As(err, &graph.Problems{}) {
			t.Errorf("%v names no line", err)
		}
	}
}

func TestPeriodsAreForStreams(t *testing.T) {
	_, err := flowtest.Compile(`version: 1
blocks: {in: {type: random_bits, length: 8}, map: mapper, noise: {type: awgn, ebn0: 1}, demap: demapper, add: add_llrs, decide: hard_decision, count: error_counter}
edges: [in -> map -> noise -> demap -> add.first, add -> decide -> count.decoded, in -> count.sent]
feedback: [{edge: add -> add.second, iterations: 2, periods: 2}]`)
	testkit.Refused(t, err, "periods is for a loop of streams")
}

func TestAPlanOfFramesIsLeftAlone(t *testing.T) {
	plan := testkit.Must(flowtest.Compile("lte-turbo"))
	view := plan.View()
	if testkit.Must(period.Collapse(view)) != 0 || len(view.Nodes) != len(plan.View().Nodes) || len(view.Loops) != 1 {
		t.Error("it was changed")
	}
	_, err := period.Describe(view)
	testkit.Refused(t, err, "no loop of streams")
}

func TestAModuleErrorNamesItsBlock(t *testing.T) {
	l := loop{shape: serial, decoder: "failing", n: 2, b: 1, iterations: 1, periods: 1, streams: 1}
	l.types = []graph.Spec{moduleType("failing", func(*graph.Setup) graph.WindowModule {
		return graph.WindowModule{Gives: []int{1, 1, 2}, Make: func(graph.WindowSchedule) (func(*graph.Window) error, error) {
			return func(*graph.Window) error { return errors.New("out of order") }, nil
		}}
	})}
	_, err := l.decode(l.noise(9, false), 9)
	testkit.Refused(t, err, "b: out of order")
}
