package graph_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// through is a sub-flow with one block, of the given type.
func through(typ string) string {
	return "version: 1\ninputs: {in: x}\noutputs: {out: x}\nvars: {is: pass}\nblocks: {x: " + typ + "}\n"
}

func using(typ string) string {
	return "version: 1\nvars: {is: pass}\nblocks: {src: source, out: sink, x: " + typ + "}\nedges: [src -> x -> out]\n"
}

// inFolder writes files into a new working directory, and parses top/f.yaml.
func inFolder(t *testing.T, top string, files map[string]string) *graph.Flow {
	t.Helper()
	t.Chdir(t.TempDir())
	files["f.yaml"] = top
	for name, text := range files {
		path := filepath.Join("top", name)
		testkit.Must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		testkit.Must(0, os.WriteFile(path, []byte(text), 0o600))
	}
	return testkit.Must(graph.Parse("top/f.yaml", []byte(top)))
}

func TestIncludeMakesAFlowStandAlone(t *testing.T) {
	flow := inFolder(t, using("{type: sub/a.yaml, is: $is}"), map[string]string{
		"sub/a.yaml": through("{type: b.yaml, is: $is}"),
		"sub/b.yaml": through("$is"),
		"b.yaml":     through("registered"), // which the top flow names, through two variables
	})
	registry := testkit.Must(toys(t).WithParts(testkit.Must(graph.Parse("registered", []byte(through("pass"))))))
	points := []graph.Vars{nil, {{"is", "b.yaml"}}, {{"is", "registered"}}}
	whole := flow.Include(registry, points...)
	if _, err := flow.Compile(registry); err == nil || !strings.Contains(err.Error(), "sub/a.yaml has not been read") {
		t.Errorf("the flow itself gives %v", err)
	}
	testkit.Must(0, os.RemoveAll("top"))
	alone := testkit.Must(graph.Parse("elsewhere", whole.Source()))
	alone.Sealed = true
	for i, want := range []string{"x-x-x", "x-x-x-x-x", "x-x-x-x"} {
		plan := testkit.Must(whole.Compile(registry, points[i]...))
		if got := nodeNames(plan); got != "out src "+want {
			t.Errorf("%v: got %s", points[i], got)
		}
		wantSamePlan(t, want, testkit.Must(alone.Include(toys(t), points...).Compile(toys(t), points[i]...)), plan)
	}
}

func TestAnIncludedFileSeesNoPartOfItsUser(t *testing.T) {
	flow := inFolder(t, using("a.yaml")+"parts: {pass: {blocks: {a: nonesuch}}}", map[string]string{"a.yaml": through("pass")}).Include(toys(t))
	wantSameMeaning(t, flow, toys(t), testkit.Must(flow.Compile(toys(t))))
}

func TestASealedFlowReadsNoFile(t *testing.T) {
	flow := inFolder(t, using("a.yaml"), map[string]string{"a.yaml": through("pass")})
	flow.Sealed = true
	_, err := flow.Include(toys(t)).Compile(toys(t))
	wantProblems(t, err, "top/f.yaml:3: x: type: a.yaml is a file, but this flow may not touch files")
}

func chainOfFiles(n int) map[string]string {
	files := map[string]string{"a.yaml": through("2.yaml")}
	for i := 2; i < n; i++ {
		files[fmt.Sprint(i, ".yaml")] = through(fmt.Sprint(i+1, ".yaml"))
	}
	files[fmt.Sprint(n, ".yaml")] = through("pass")
	return files
}

func TestFilesThatCannotBeIncluded(t *testing.T) {
	testkit.Must(inFolder(t, using("a.yaml"), chainOfFiles(8)).Include(toys(t)).Compile(toys(t)))
	wide := chainOfFiles(8)
	for i := 2; i < 8; i++ {
		wide[fmt.Sprint(i, ".yaml")] = "version: 1\nblocks:\n"
		for j := range 100 {
			wide[fmt.Sprint(i, ".yaml")] += fmt.Sprintf("  b%d: %d.yaml\n", j, i+1)
		}
	}
	padding := "#" + strings.Repeat("-", 1e3) + strings.Repeat(" ", 600<<10)
	for want, files := range map[string]map[string]string{
		"top/f.yaml:3: x: type: there is no file top/a.yaml":                                 {},
		"top/a.yaml is not an ordinary file":                                                 {"a.yaml/b": ""},
		"top/f.yaml:3: in x: top/a.yaml:2: not valid YAML":                                   {"a.yaml": "version: 1\n\tblocks:"},
		"top/f.yaml:3: in x: top/a.yaml:1: version \"2\" is not known":                       {"a.yaml": "version: 2"},
		"top/f.yaml:3: in x: top/a.yaml:6: the file: unknown key":                            {"a.yaml": through("pass") + "egdes: []"},
		"top/f.yaml:3: in x: top/a.yaml:5: in x-x: top/b/c.yaml:5: x-x-x: type: unknown":     {"a.yaml": through("b/c.yaml"), "b/c.yaml": through("pss")},
		"cannot use itself, as in ../a.yaml -> b/c.yaml -> ../a.yaml":                        {"a.yaml": through("b/c.yaml"), "b/c.yaml": through("../a.yaml")},
		"top/a.yaml:5: x-x: type: a sub-flow cannot use itself, as in f.yaml -> a.yaml -> f": {"a.yaml": through("f.yaml")},
		"top/8.yaml:5: x-x-x-x-x-x-x-x-x: type: sub-flows may lie at most 8 deep":            chainOfFiles(9),
		"at most 500 blocks, with its sub-flows written out":                                 wide,
		"at most 1 MiB, with all its sub-flows":                                              {"a.yaml": through("b.yaml") + padding, "b.yaml": through("pass") + padding},
	} {
		_, err := inFolder(t, using("a.yaml"), files).Include(toys(t)).Compile(toys(t))
		if err == nil || !strings.Contains(filepath.ToSlash(err.Error()), want) {
			t.Errorf("got %.600v\nwant %s", err, want)
		}
	}
	if _, err := compile(t, "version: 1\nparts: &a {x: {parts: *a}}"); err == nil || !strings.Contains(err.Error(), "at most 8 deep") {
		t.Errorf("parts that hold themselves give %v", err)
	}
}

func TestSourceOfAFlowBuiltInGo(t *testing.T) {
	flow := graph.New("built").Add("src", "source", graph.Params{"code": "171,133", "path": "a: #b $$"}).Add("dec", "siso", nil).Add("out", "sink", nil).
		Connect("src -> dec.posterior → out").Loop(graph.Feedback{Edge: "dec.extrinsic -> dec.prior", Iterations: 3})
	for i, value := range []string{"", "null", "~", "0171", "-", " a ", "a\nb", "\u00a0", "\x00\t", "{", "'\"", "*a", "<<", "yes", "é", "- a", "---"} {
		flow.Var(fmt.Sprint("v", i), value)
	}
	flow.About, flow.Stop = "Two\nlines.", graph.Stop{Errors: 1, Frames: 1 << 60, Time: 1500 * time.Microsecond}
	flow.Sweep = []graph.Axis{{Var: "v0", Values: []string{"1,5/7", "0:1:2"}}}
	again := testkit.Must(graph.Parse("again", flow.Source()))
	wantSamePlan(t, "read back", testkit.Must(again.Compile(toys(t))), testkit.Must(flow.Compile(toys(t))))
	if !reflect.DeepEqual(again.Vars(), flow.Vars()) || !reflect.DeepEqual(again.Sweep, flow.Sweep) || again.Stop != flow.Stop || again.About != flow.About {
		t.Errorf("something was lost in\n%s", flow.Source())
	}
}

func TestSourceFollowsAChangeToAParsedFlow(t *testing.T) {
	parse := func() *graph.Flow { return testkit.Must(graph.Parse("f.yaml", []byte(turbo))) }
	if got := string(parse().Include(toys(t)).Source()); got != turbo {
		t.Errorf("an unchanged flow gives\n%s", got)
	}
	for want, change := range map[string]func(*graph.Flow){
		"k: 16":              func(f *graph.Flow) { f.Var("k", "16") },
		"more: {type: sink}": func(f *graph.Flow) { f.Add("more", "sink", nil) },
		"errors: 7":          func(f *graph.Flow) { f.Stop.Errors = 7 },
		"snr: [9, 0.1":       func(f *graph.Flow) { f.Sweep[0].Values[0] = "9" },
	} {
		flow := parse()
		if change(flow); !strings.Contains(string(flow.Source()), want) {
			t.Errorf("%s is not in\n%s", want, flow.Source())
		}
	}
}
