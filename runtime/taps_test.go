package runtime_test

import (
	"context"
	"fmt"
	"log"
	"reflect"
	"sync/atomic"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

func ExampleTap() {
	flow, err := flows.Load("lte-turbo")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := flow.Compile(blocks.Registry(), graph.Var{Name: "k", Value: "40"}, graph.Var{Name: "iterations", Value: "3"})
	if err != nil {
		log.Fatal(err)
	}
	view := plan.View()
	fmt.Println(view.Edges[0].Source(), "gives", view.Edges[0].Signal)

	tap := runtime.Tap{Output: "dec1.extrinsic", Make: graph.Stateless(func(c *graph.Call) error {
		fmt.Println("iteration", c.Iteration, "has", c.Frames, "frames of", c.In[0].Len)
		return nil
	})}
	if _, err := runtime.Run(context.Background(), plan, runtime.Options{Stop: graph.Stop{Frames: 10}, Taps: []runtime.Tap{tap}}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// source.out gives frames of 40 bits
	// iteration 0 has 10 frames of 40
	// iteration 1 has 10 frames of 40
	// iteration 2 has 10 frames of 40
}

func TestTapsOnEveryEdgeChangeNoCount(t *testing.T) {
	for flow, vars := range map[string][]string{"lte-turbo": {"k=104", "early_stop=on"}, "stream-turbo": {"multiplicity=1", "iterations=2"}} {
		plan := testkit.Must(flowtest.Compile(flow, vars...))
		options := runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 200}}
		want := testkit.Must(runtime.Run(t.Context(), plan, options))
		edges := plan.View().Edges
		positions := make([]atomic.Int64, len(edges))
		for i, e := range edges {
			options.Taps = append(options.Taps, runtime.Tap{Output: e.Source(), Make: graph.Stateless(func(c *graph.Call) error {
				positions[i].Add(int64(c.In[0].Len))
				return nil
			})})
		}
		if got := testkit.Must(runtime.Run(t.Context(), plan, options)); !reflect.DeepEqual(got.Counts, want.Counts) || want.Counts[0].BitErrors == 0 {
			t.Errorf("%s: got %+v, want %+v", flow, got.Counts, want.Counts)
		}
		for i, e := range edges {
			if positions[i].Load() == 0 {
				t.Errorf("%s: the tap on %s saw nothing", flow, e.Source())
			}
		}
	}
}

func TestATapOnAnUnknownOutput(t *testing.T) {
	_, err := runtime.Check(testkit.Must(flowtest.Compile("lte-turbo")), runtime.Options{Taps: []runtime.Tap{{Output: "dec1.extrinsik"}}})
	testkit.Refused(t, err, `did you mean "dec1.extrinsic"`)
}

func TestATapThatCanSeeNothing(t *testing.T) {
	plan := testkit.Must(flowtest.Compile("lte-turbo"))
	ignore := graph.Stateless(func(*graph.Call) error { return nil })
	for want, tap := range map[string]runtime.Tap{
		"no edge leaves dec1.posterior":         {Output: "dec1.posterior", Make: ignore},
		"the tap on dec1.extrinsic has no Make": {Output: "dec1.extrinsic"},
	} {
		_, err := runtime.Check(plan, runtime.Options{Taps: []runtime.Tap{tap}})
		testkit.Refused(t, err, want)
	}
}

func TestChangingAViewChangesNoPlan(t *testing.T) {
	plan := testkit.Must(flowtest.Compile("lte-turbo", "k=40"))
	view := plan.View()
	view.Loops[0].Iterations, view.Nodes[0].Out[0].Len, view.Edges[0].Output = 1, 1, 1
	clear(view.Settings)
	if again := plan.View(); again.Loops[0].Iterations != 6 || again.Nodes[0].Out[0].Len != 40 || again.Edges[0].Output != 0 || len(again.Settings) == 0 {
		t.Error("it was changed")
	}
}
