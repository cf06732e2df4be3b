package graph_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

const nested = `version: 1
blocks:
  source: {type: random_bits, length: 8}
  noise: {type: bsc, p: 0.1}
  a: add_llrs
  b: add_llrs
  c: add_llrs
  decide: hard_decision
  check: settled
  count: {type: error_counter}
edges: [source -> noise -> a -> b -> c -> decide -> count.decoded, decide -> check, source -> count.sent]
feedback:
  - {edge: b -> b.second, iterations: 3}
  - {edge: c -> a.second, iterations: 5, level: 2}
`

func compileNested(edits ...string) (*graph.Plan, error) {
	flow, err := graph.Parse("nested.yaml", []byte(strings.NewReplacer(edits...).Replace(nested)))
	if err != nil {
		return nil, err
	}
	return flow.Compile(blocks.Registry())
}

// levels lists each block in a loop with the levels of the loops round it.
func levels(view *graph.View) string {
	var all []string
	for _, node := range view.Nodes {
		text := node.Name + ":"
		for loop := node.Loop; loop != nil; loop = loop.Outer {
			text += fmt.Sprint(loop.Level)
		}
		if node.Loop != nil {
			all = append(all, text)
		}
	}
	return strings.Join(all, " ")
}

func TestWhatEachLevelHolds(t *testing.T) {
	for want, edits := range map[string][]string{
		"a:2 b:12 c:2":                          nil,
		"a:1 b:1 c:1":                           {"5, level: 2", "3"},
		"a:2 b:12 c:2 decide:2 check:2":         {"level: 2", "level: 2, until: check"},
		"a:2 b:12 c:12 decide:12 check:12":      {"iterations: 3", "iterations: 3, until: check"},
		"a:2 b:12 c:2 decide:2 count:2":         {"error_counter", "error_counter, every_iteration: on"},
		"a:2 b:1":                               {"c -> a.second", "a -> a.second"},
		"noise:2 a:2 b:12 c:2 decide:2 check:2": {"c -> a.second", "a -> a.second, resend: noise, until: check"},
		"noise:2 a:2 b:12 c:2 decide:2 count:2": {"c -> a.second", "a -> a.second, resend: noise", "error_counter", "error_counter, every_iteration: on"},
		"a:57 b:157 c:7":                        {"c -> a.second, iterations: 5, level: 2}", "b -> a.second, iterations: 5, level: 5}\n  - {edge: c -> c.second, iterations: 2, level: 7, resend: a}"},
		"a:12 b:12":                             {"b -> b.second", "b -> a.second", "c -> a.second", "a -> b.second"},
	} {
		plan, err := compileNested(edits...)
		if err != nil {
			t.Errorf("%s: %v", want, err)
		} else if got := levels(plan.View()); got != want {
			t.Errorf("%q: got %s, want %s", edits, got, want)
		}
	}
}

func TestWrongNestsAreRefused(t *testing.T) {
	const outer = "level: 2"
	for hint, edits := range map[string][]string{
		`give them one number, or give the outer one "level: 2"`: {", level: 2", ""},
		`its own blocks, or give the outer one "level: 2"`:       {"c -> a.second", "a -> a.second", outer, "until: check"},
		"nested.yaml:14: feedback: level: 9 is out of range":     {outer, "level: 9"},
		`did you mean "restart"`:                                 {outer, outer + ", inner: restar"},
		"inner is for a loop round another":                      {"iterations: 3", "iterations: 3, inner: carry"},
		"another value for inner":                                {outer + "}", outer + ", inner: carry}\n  - {edge: c -> c.second, iterations: 5, level: 2, inner: restart}"},
		"only by way of a feedback edge of a higher level":       {"b -> b.second", "a -> c.second"},
		"resend names decide, which does not feed the loop":      {outer, outer + ", resend: decide"},
		"random_bits has no input":                               {outer, outer + ", resend: source"},
		"keep resend on one of them":                             {outer, outer + ", resend: noise", "iterations: 3", "iterations: 3, resend: b"},
		"cannot report every iteration of a loop that stops":     {outer, outer + ", until: check", "error_counter", "error_counter, every_iteration: on"},
		"level and resend are for a loop of frames":              {"length: 8", "length: 0", "check: settled", "check: {type: error_counter}", "decide -> check", "decide -> check.sent, decide -> check.decoded"},
	} {
		_, err := compileNested(edits...)
		testkit.Refused(t, err, hint)
	}
}

func TestNestingIsPartOfTheSettings(t *testing.T) {
	var seen []map[string]string
	for _, entry := range []string{"3", "3, level: 2", "3, level: 2, inner: restart", "3, level: 2, resend: noise", "3, level: 2, resend: a"} {
		settings := testkit.Must(compileNested("5, level: 2", entry)).View().Settings
		if slices.ContainsFunc(seen, func(other map[string]string) bool { return maps.Equal(other, settings) }) {
			t.Errorf("iterations: %s has the settings of another flow", entry)
		}
		seen = append(seen, settings)
	}
}

func ExampleFeedback_nested() {
	flow := graph.New("nested").
		Add("source", "random_bits", graph.Params{"length": "8"}).
		Add("noise", "bsc", graph.Params{"p": "0.1"}).
		Add("outer", "add_llrs", nil).
		Add("inner", "add_llrs", nil).
		Add("probe", "probe", nil).
		Connect("source -> noise -> outer -> inner -> probe").
		Loop(graph.Feedback{Edge: "inner -> inner.second", Iterations: 6}).
		Loop(graph.Feedback{Edge: "inner -> outer.second", Iterations: 2, Level: 2, Inner: graph.Restart})
	plan, err := flow.Compile(blocks.Registry())
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, node := range plan.View().Nodes {
		for loop := node.Loop; loop != nil; loop = loop.Outer {
			fmt.Println(node.Name, "is in the loop of", loop.Iterations, "iterations")
		}
	}
	// Output:
	// outer is in the loop of 2 iterations
	// inner is in the loop of 6 iterations
	// inner is in the loop of 2 iterations
	// probe is in the loop of 2 iterations
}
