package diagram

import (
	"regexp"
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
  subgraph loop0 ["until check, at most 4 rounds"]
  n2("check")
  subgraph loop1 ["6 iterations"]
  n1("decode")
  end
  end
`
	if got := Mermaid(view); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// outline writes a drawing's clusters as brackets, and its nodes by name.
func outline(view *graph.View) string {
	text := regexp.MustCompile(`subgraph \w+ \["(\w+).*`).ReplaceAllString(Mermaid(view), "$1[")
	text = regexp.MustCompile(`n\d+\("(\w+).*`).ReplaceAllString(text, "$1")
	return strings.ReplaceAll(strings.Join(strings.Fields(text)[2:], " "), " end", " ]")
}

func TestSubFlowsAndLoopsNest(t *testing.T) {
	outer := &graph.Loop{Iterations: 2}
	inner := &graph.Loop{Iterations: 1, Outer: outer}
	p, q := []graph.SubFlow{{Name: "p"}}, []graph.SubFlow{{Name: "p"}, {Name: "q"}}
	for want, nodes := range map[string][]*graph.Node{
		"a p[ b q[ 2[ c ] ] ]":      {{Name: "a"}, {Name: "b", Within: p}, {Name: "c", Within: q, Loop: outer}},
		"2[ a p[ b 1[ c ] ] ]":      {{Name: "a", Loop: outer}, {Name: "b", Within: p, Loop: outer}, {Name: "c", Within: p, Loop: inner}},
		"p[ a 2[ b ] ] 2[ 1[ c ] ]": {{Name: "a", Within: p}, {Name: "b", Within: p, Loop: outer}, {Name: "c", Loop: inner}},
	} {
		if got := outline(&graph.View{Nodes: nodes, Loops: []*graph.Loop{inner, outer}}); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
