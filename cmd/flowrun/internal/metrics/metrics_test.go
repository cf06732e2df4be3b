package metrics

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/runtime"
)

func TestServesOnLoopback(t *testing.T) {
	s, err := Serve(":0")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	s.Update(runtime.Result{
		Counts: []runtime.Count{{Counter: "count", BitErrors: 7}},
		Gauges: []runtime.GaugeValue{{Block: "in", Name: "dropped_total", Help: "a", Value: 3}, {Block: "in2", Name: "dropped_total", Help: "b"}, {Block: "rx", Name: "locked", Value: 1}},
	})
	response, err := http.Get(s.URL())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	for _, want := range []string{
		"http://127.0.0.1:", `softflow_bit_errors_total{block="count",iteration="0"} 7`, "# TYPE softflow_dropped_total counter",
		`softflow_dropped_total{block="in2"} 0`, "# TYPE softflow_locked gauge", "go_goroutines",
	} {
		if !strings.Contains(s.URL()+string(body), want) {
			t.Errorf("%q is not in\n%s", want, body)
		}
	}
}
