package flows_test

import (
	"maps"
	"reflect"
	"regexp"
	"testing"

	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// withFinalIteration returns the text of lte-turbo with another final_iteration.
func withFinalIteration(value string) string {
	source := testkit.Must(flows.Load("lte-turbo")).Source()
	return regexp.MustCompile(`final_iteration: last`).ReplaceAllLiteralString(string(source), "final_iteration: "+value)
}

func TestTheLastIterationIsTheLoopsCount(t *testing.T) {
	byWord, byNumber := withFinalIteration("Last"), withFinalIteration("$iterations")
	for _, vars := range [][]string{{}, {"iterations=1"}, {"iterations=2"}, {"algorithm=map"}, {"early_stop=on", "iterations=4"}} {
		vars = append(vars, "k=104", "ebn0=0.5")
		settings := func(flow string) map[string]string {
			return testkit.Must(flowtest.Compile(flow, vars...)).View().Settings
		}
		if got, want := settings(byWord), settings(byNumber); !maps.Equal(got, want) {
			t.Errorf("%v: the settings are %v, want %v", vars, got, want)
		}
		if got, want := flowtest.Count(t, byWord, 320, vars...), flowtest.Count(t, byNumber, 320, vars...); !reflect.DeepEqual(got, want) {
			t.Errorf("%v: got %+v, want %+v", vars, got, want)
		}
	}
	if reflect.DeepEqual(flowtest.Count(t, byWord, 320, "k=104"), flowtest.Count(t, withFinalIteration("0"), 320, "k=104")) {
		t.Error("final_iteration changes no count")
	}
}

func TestTheShippedFlowsStoreTheNumber(t *testing.T) {
	for _, flow := range []string{"lte-turbo", "turbo", "ccsds-turbo", "turbo-decode"} {
		if got := testkit.Must(flowtest.Compile(flow, "iterations=7")).View().Settings["dec2.final_iteration"]; got != "7" {
			t.Errorf("%s has the setting %q", flow, got)
		}
	}
}
