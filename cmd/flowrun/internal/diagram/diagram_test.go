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
