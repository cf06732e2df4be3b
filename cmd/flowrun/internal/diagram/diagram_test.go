package diagram

import (
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
)

func TestNamesStayText(t *testing.T) {
	view := new(graph.View)
	view.Nodes = []*graph.Node{{Name: `end"]; x\`, Spec: graph.Spec{Type: "<b>"}}}
	for got, want := range map[string]string{
		DOT(view):     `n0 [label="end&#34;&#93;&#59; x&#92;\n&#60;b&#62;"];`,
		Mermaid(view): `n0("end#34;#93;#59; x#92;<br>#60;b#62;")`,
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%s is not in\n%s", want, got)
		}
	}
}

func TestLoopsAreDrawnInsideEachOther(t *testing.T) {
	check := &graph.Node{Name: "check"}
	outer := &graph.Loop{Iterations: 4, Level: 2, Resends: true, Until: check}
	inner := &graph.Loop{Iterations: 6, Level: 1, Outer: outer}
	check.Loop = outer
	view := &graph.View{Nodes: []*graph.Node{{Name: "in"}, {Name: "decode", Loop: inner}, check}, Loops: []*graph.Loop{inner, outer}}
	want := `flowchart TD
  n0("in")
  subgraph loop1 ["until check, at most 4 rounds"]
  n2("check")
  subgraph loop0 ["6 iterations"]
  n1("decode")
  end
  end
`
	if got := Mermaid(view); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
