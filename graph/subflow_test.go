package graph_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// withParts is the flow turbo, with its loop in a part and a decoder in a part of that.
const withParts = `version: 1
vars: {k: 8, snr: 1, algorithm: map, stop: off}
blocks:
  src: {type: source, length: $k, snr: $snr}
  split: {type: pass}
  loop: {type: pair, prefix: none, how: $algorithm, stop: $stop}
  out: {type: sink}
edges:
  - src -> split -> loop.in
  - loop.posterior -> out
parts:
  pair:
    inputs: {in: [first, dec2]}
    outputs: {posterior: dec2.posterior, halved: half}
    vars: {how: "", stop: off, n: 2*2}
    blocks:
      first: {type: one, prefix: none, algorithm: $how}
      dec2: {type: siso, algorithm: $how}
      back: {type: pass}
      check: {type: test}
      half: {type: halve, code: bad}
    edges: [first -> dec2.prior, dec2.extrinsic -> back, dec2.posterior -> check, dec2.posterior -> half]
    feedback: [{edge: back -> first.prior, iterations: $n, until: check, early_stop: $stop}]
  one:
    inputs: {in: dec1.channel, prior: dec1.prior}
    outputs: {out: dec1.extrinsic}
    vars: {algorithm: ""}
    blocks:
      dec1: {type: siso, algorithm: $algorithm}
`

func replaced(t *testing.T, source string, edits ...string) string {
	t.Helper()
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(source, edit[0]) {
			t.Fatalf("the flow has no %q", edit[0])
		}
		source = strings.Replace(source, edit[0], edit[1], 1)
	}
	return source
}

// meaning holds all that decides a plan's counts.
func meaning(plan *graph.Plan) map[string]string {
	view := plan.View()
	for _, node := range view.Nodes {
		view.Settings[node.Name+"'s key"] = fmt.Sprint(node.Key)
	}
	return view.Settings
}

func wantSamePlan(t *testing.T, what string, got, want *graph.Plan) {
	t.Helper()
	if !maps.Equal(meaning(got), meaning(want)) {
		t.Errorf("%s:\ngot  %v\nwant %v", what, meaning(got), meaning(want))
	}
}

// wantSameMeaning checks the flow written out anew, and its flat form.
func wantSameMeaning(t *testing.T, flow *graph.Flow, registry graph.Registry, want *graph.Plan, pinned ...graph.Var) {
	t.Helper()
	changed := *flow
	changed.About += "!"
	changed.Sweep = nil
	flat, err := changed.Expand(registry, pinned...)
	if err != nil {
		t.Fatal(err)
	}
	for source, pinned := range map[string]graph.Vars{string(changed.Source()): pinned, string(flat.Source()): nil} {
		again, err := graph.Parse("again.yaml", []byte(source))
		var got *graph.Plan
		if err == nil {
			got, err = again.Compile(registry, pinned...)
		}
		if err != nil {
			t.Fatalf("%v in\n%s", err, source)
		}
		wantSamePlan(t, source, got, want)
	}
}

// checked compiles a flow, and makes sure that it can be written and expanded.
func checked(t *testing.T, source string, pinned ...graph.Var) *graph.Plan {
	t.Helper()
	plan := mustCompile(t, source, pinned...)
	wantSameMeaning(t, testkit.Must(graph.Parse("f.yaml", []byte(source))), toys(t), plan, pinned...)
	return plan
}

func nodeNames(plan *graph.Plan) string {
	var names []string
	for _, node := range plan.View().Nodes {
		names = append(names, node.Name)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestSubFlowsCompileToTheFlatFlow(t *testing.T) {
	for _, pinned := range []graph.Vars{nil, {{"stop", "on"}}, {{"algorithm", "max-log"}, {"snr", "2"}}, {{"algorithm", ""}}} {
		wantSamePlan(t, pinned.String(), checked(t, withParts, pinned...), mustCompile(t, turbo, pinned...))
	}
}

func TestPrefixes(t *testing.T) {
	for want, edits := range map[string][]string{
		"loop-back loop-dec1 loop-dec2 out split src":       {"pair, prefix: none", "pair"},
		"loop-back loop-dec2 loop-first-dec1 out split src": {"pair, prefix: none", "pair", "one, prefix: none", "one"},
		"out rx-a-dec1 rx-back rx-dec2 split src":           {"pair, prefix: none", "pair, prefix: rx", "one, prefix: none", "one, prefix: a"},
	} {
		if got := nodeNames(checked(t, replaced(t, withParts, edits...))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnEdgeMayNameABlockInside(t *testing.T) {
	source := replaced(t, withParts, "pair, prefix: none", "pair", "  out:", "  probe: watch\n  out:", "edges:\n", "edges:\n  - loop-dec1.posterior -> probe\n")
	if got := meaning(checked(t, source))["the edge into probe.in"]; got != "loop-dec1.posterior" {
		t.Errorf("the probe is fed by %q", got)
	}
}

func TestANodeKnowsItsSubFlows(t *testing.T) {
	nodes := mustCompile(t, withParts).View().Nodes
	node := nodes[slices.IndexFunc(nodes, func(n *graph.Node) bool { return n.Name == "dec1" })]
	if want := []graph.SubFlow{{"loop", "pair", "f.yaml", 6}, {"first", "one", "f.yaml", 17}}; !slices.Equal(node.Within, want) {
		t.Errorf("got %v, want %v", node.Within, want)
	}
	wantProblems(t, node.Errorf("no"), "f.yaml:6: in loop: f.yaml:17: in first: f.yaml:29: dec1: no")
}

func TestOneMistakeInASubFlowOneMessage(t *testing.T) {
	for want, edits := range map[string][]string{
		`6: loop: type: unknown block type "piar"; did you mean "pair"?`:                {"type: pair", "type: piar"},
		`6: loop: unknown parameter "stopp"; did you mean "stop"?`:                      {"stop: $stop}", "stopp: $stop}"},
		`6: loop: unknown variable "kind"`:                                              {"how: $algorithm", "how: $kind"},
		`6: loop: "a b" cannot name a prefix`:                                           {"prefix: none", "prefix: a b"},
		`6: loop: the input "in" is open; add an edge that brings LLRs to loop.in`:      {"split -> loop.in", "split"},
		`9: loop: unknown input "inn"; did you mean "in"?`:                              {"loop.in", "loop.inn"},
		`10: loop: say which output, as in loop.posterior`:                              {"loop.posterior", "loop"},
		`6: in loop: f.yaml:19: back: unknown parameter "x"`:                            {"back: {type: pass}", "back: {type: pass, x: 1}"},
		`6: in loop: f.yaml:17: in first: f.yaml:29: dec1: unknown variable "how"`:      {"siso, algorithm: $algorithm", "siso, algorithm: $how"},
		`6: in loop: f.yaml:23: feedback: iterations (from n=0): 0 is out of range`:     {"stop: $stop}", "n: 0}"},
		`6: in loop: f.yaml:23: feedback: iterations (from k=8): -1 is out of range`:    {"stop: $stop}", "n: $k-9}"},
		`6: in loop: f.yaml:21: half: code: it is bad`:                                  {"loop.posterior", "loop.halved"},
		`6: in loop: f.yaml:21: half: the sub-flow's variable how has no value`:         {"how: $algorithm, ", "", "code: bad", "code: $how", "loop.posterior", "loop.halved"},
		`6: in loop: f.yaml:14: dec2: unknown output "posteriro"`:                       {"posterior: dec2.posterior", "posterior: dec2.posteriro"},
		`6: in loop: f.yaml:14: the port "halved" leads nowhere`:                        {"halved: half", "halved: "},
		`6: in loop: f.yaml:14: the port name "in" is taken`:                            {"halved: half", "in: half"},
		`6: in loop: f.yaml:13: the input "in" feeds dec2 twice`:                        {"[first, dec2]", "[first, dec2, dec2]"},
		`6: in loop: f.yaml:18: dec2: the input "channel" is open`:                      {"[first, dec2]", "first"},
		`6: in loop: f.yaml:19: back: line 5 already has a block of that name`:          {"  split:", "  back:", "> split", "> back"},
		`6: in loop: f.yaml:17: first: type: a sub-flow cannot use itself, as in pair `: {"type: one", "type: pair"},
		`6: loop: a sub-flow cannot have a variable named prefix`:                       {"n: 2*2", "n: 4, prefix: x"},
		`16: pair: unknown key "egdes"; did you mean "edges"?`:                          {"    blocks:\n      first", "    egdes: []\n    blocks:\n      first"},
		`2: this flow has ports, so it is a sub-flow`:                                   {"vars: {k", "inputs: {in: split}\nvars: {k", "src -> split", "split"},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := compile(t, replaced(t, withParts, edits...))
			wantProblems(t, err, "f.yaml:"+want)
		})
	}
}

func TestMistakesOfAllLevelsComeAtOnce(t *testing.T) {
	_, err := compile(t, replaced(t, withParts, "$k", "$kk", "type: test", "type: tset", "siso, algorithm: $algorithm", "siso, x: 1", "-> out", "-> uot"))
	wantProblems(t, err, "f.yaml:4: src", "f.yaml:6: in loop: f.yaml:17: in first: f.yaml:29:", "f.yaml:6: in loop: f.yaml:20:", "f.yaml:7: out", "f.yaml:10:")
}

const withOptional = `version: 1
blocks: {src: source, d: decoder, out: sink}
edges: [src -> d, d.out -> out]
parts:
  decoder:
    inputs: {in: dec, prior: {to: scale, optional: on}}
    outputs: {out: dec.posterior, scaled: scale}
    blocks: {scale: pass, probe: watch, dec: siso}
    edges: [scale -> dec.prior, scale -> probe]
`

func TestAnOpenOptionalInputTakesItsBlocksAlong(t *testing.T) {
	if got := nodeNames(checked(t, withOptional)); got != "d-dec out src" {
		t.Errorf("open: %s", got)
	}
	looped := checked(t, withOptional+"feedback: [{edge: d.out -> d.prior, iterations: 3}]\n")
	if got := nodeNames(looped); got != "d-dec d-probe d-scale out src" || looped.View().Loops[0].Iterations != 3 {
		t.Errorf("fed back: %s", got)
	}
	_, err := compile(t, replaced(t, withOptional, "d.out", "d.scaled"))
	wantProblems(t, err, "f.yaml:3: out: d-scale.out gives nothing while the input d.prior is open")
}

func TestAnUnusedOutputIsNotConnectedInSetup(t *testing.T) {
	spec := testkit.Must(toys(t).Spec("siso"))
	connected := false
	setup := spec.Setup
	spec.Type, spec.Setup = "spy", func(s *graph.Setup) (graph.Maker, error) { connected = s.Connected("posterior"); return setup(s) }
	registry := testkit.Must(toys(t).With(spec))
	for output, want := range map[string]bool{"d.plain": false, "d.passed": true} {
		flow := testkit.Must(graph.Parse("f.yaml", []byte(`{version: 1, blocks: {src: source, d: part, out: sink}, edges: [src -> d, `+output+` -> out],
			parts: {part: {inputs: {in: a}, outputs: {plain: a.extrinsic, passed: b}, blocks: {a: spy, b: pass}, edges: [a.posterior -> b]}}}`)))
		if testkit.Must(flow.Compile(registry)); connected != want {
			t.Errorf("with %s in use, Connected says %v", output, connected)
		}
	}
}

func TestAChosenTypeNeedsOnlyTheOutputsInUse(t *testing.T) {
	const source = `version: 1
blocks: {src: source, d: {type: any, is: pass}, out: sink}
edges: [src -> d, d.out -> out]
parts:
  any:
    inputs: {in: a}
    outputs: {out: a.out, more: a.posterior, passed: b}
    vars: {is: siso}
    blocks: {a: $is, b: pass}
    edges: [a.extrinsic -> b]
`
	checked(t, source)
	for output, want := range map[string]string{"d.more": `7: d-a: unknown output "posterior"`, "d.passed": `10: d-a: unknown output "extrinsic"`} {
		_, err := compile(t, replaced(t, source, "d.out", output))
		wantProblems(t, err, "f.yaml:2: in d: f.yaml:"+want)
	}
}

func TestWhatATypesNameMeans(t *testing.T) {
	part := func(name, inner string) *graph.Flow {
		return graph.New(name).Input("in", inner).Output("out", inner).Add(inner, "pass", nil)
	}
	pass := testkit.Must(toys(t).Spec("pass"))
	pass.Type = "later"
	registry := testkit.Must(testkit.Must(toys(t).WithParts(part("Mine", "registered"), part("pass", "hidden"), part("later", "hidden"))).With(pass))
	if got := registry.Parts(); !slices.Equal(got, []string{"mine"}) {
		t.Errorf("the parts are %v", got)
	}
	if _, err := registry.WithParts(part("mine", "x")); err == nil {
		t.Error("a part was registered twice")
	}
	own := func(name string) string {
		return "parts: {" + name + ": {inputs: {in: own}, outputs: {out: own}, blocks: {own: pass}}}"
	}
	for _, c := range []struct{ typ, parts, want string }{
		{"MINE", "", "x-registered"}, {"pass", "", "x"}, {"later", "", "x"},
		{"mine", own("mine"), "x-own"}, {"later", own("later"), "x-own"}, {"$type", own("later"), "x"},
	} {
		flow := testkit.Must(graph.Parse("f.yaml", []byte("version: 1\nvars: {type: later}\nblocks: {src: source, x: "+c.typ+", out: sink}\nedges: [src -> x -> out]\n"+c.parts)))
		if got := nodeNames(testkit.Must(flow.Compile(registry))); got != "out src "+c.want {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

func TestExpandKeepsTheVariablesThatItCan(t *testing.T) {
	source := replaced(t, withParts, "stop: off}", "stop: off, kind: pair, n: '', m: 1}", "type: pair", "type: $kind, n: $n", "$snr", "$snr*$m") + "sweep: {snr: [1, 2], m: [3, 4]}\n"
	flow := testkit.Must(graph.Parse("f.yaml", []byte(source)))
	flat := testkit.Must(flow.Expand(toys(t), graph.Var{Name: "m", Value: "1+2"}))
	if got := fmt.Sprint(flat.Vars(), flat.Sweep); got != "k=8 snr=1 algorithm=map stop=off m=1+2 [{snr [1 2]}]" {
		t.Errorf("the flat flow has %s", got)
	}
	pinned := graph.Vars{{"stop", "on"}, {"algorithm", "max-log"}, {"snr", "-2"}, {"m", "5-1"}}
	wantSamePlan(t, "pinned later", testkit.Must(flat.Compile(toys(t), pinned...)), mustCompile(t, source, pinned...))

	flow.Sweep = []graph.Axis{{Var: "kind", Values: []string{"pair", "one"}}}
	_, err := flow.Expand(toys(t))
	wantProblems(t, err, "f.yaml: sweep: kind decides how the flow is put together")
}

func TestExpandNamesThePortsOfAFeedbackEntry(t *testing.T) {
	source := replaced(t, withParts, "pair, prefix: none", "pair", "parts:", "feedback: [{edge: loop.posterior -> mix.prior, iterations: 2, level: 2, inner: carry, resend: mix, until: loop.done}]\nparts:",
		"  split: {type: pass}", "  mix: {type: one}", "split -> loop", "mix -> loop", "halved: half", "done: check")
	checked(t, source)
	flat := testkit.Must(testkit.Must(graph.Parse("f.yaml", []byte(source))).Expand(toys(t)))
	if want := "{edge: loop-dec2.posterior -> mix-dec1.prior, iterations: 2, until: loop-check, level: 2, inner: carry, resend: mix-dec1.channel}"; !strings.Contains(string(flat.Source()), want) {
		t.Errorf("%s is not in\n%s", want, flat.Source())
	}
}

func TestArithmeticKeepsAVariableTogether(t *testing.T) {
	const source = `version: 1
vars: {a: 1+2, e: -1, r: 1/4, db: 0.5 dB, dir: 2024-01}
blocks: {src: {type: inner, x: "GIVEN"}, out: sink}
edges: [src -> out]
parts:
  inner:
    outputs: {out: s}
    vars: {x: 0, twice: $x*2}
    blocks: {s: {type: source, USED}}
`
	for _, c := range []struct{ given, used, want string }{
		{"$a*2", "snr: $x", "6"}, {"$a", "snr: $x*2", "6"}, {"$a+1", "snr: $twice", "8"}, {"$e+3", "snr: $x", "2"},
		{"3-$e", "snr: -$x", "-4"}, {"1/$r", "snr: 2/$x", "0.5"}, {"12/$a", "length: 16/$x", "4"}, {"$db+0.1", "snr: $x+0.1 dB", "0.7"},
		{"1e$e", "snr: $x", "0.1"}, {"${r}0", "snr: $x", "0.025"}, {"", "snr: $twice+1", "1"},
		{"$dir/3", "path: $x/4", "2024-01/3/4"}, {"$$a", "path: '${x}b$$'", "$ab$"},
	} {
		key, _, _ := strings.Cut(c.used, ":")
		if got := meaning(checked(t, replaced(t, source, "GIVEN", c.given, "USED", c.used)))["src-s."+key]; got != c.want {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

// Without its operand, 4-$x-1 would be the valid sum 4--1.
func TestArithmeticRefusesAnEmptyOperand(t *testing.T) {
	const source = `version: 1
vars: {e: ""}
blocks: {src: {type: inner, x: "GIVEN"}, out: sink}
edges: [src -> out]
parts:
  inner:
    outputs: {out: s}
    vars: {x: ""}
    blocks: {s: {type: source, USED}}
`
	for _, c := range [][2]string{{"4-$e-1", "snr: $x"}, {"$e", "snr: 2*$x+3"}, {"", "snr: $x - 3"}, {"$e+40", "length: $x"}} {
		_, err := compile(t, replaced(t, source, "GIVEN", c[0], "USED", c[1]))
		testkit.Refused(t, err, "()")
	}
	// An empty variable that is no operand is left out, and so is one in a path.
	for used, want := range map[string]string{"snr: '${x}3'": "3", "path: $x-1": "-1"} {
		key, _, _ := strings.Cut(used, ":")
		if got := meaning(checked(t, replaced(t, source, "GIVEN", "$e", "USED", used)))["src-s."+key]; got != want {
			t.Errorf("%s: got %s", used, got)
		}
	}
}

func TestAClashOfOnePartWithItselfNamesTheOtherUse(t *testing.T) {
	_, err := compile(t, `version: 1
blocks:
  a: {type: inner, prefix: none}
  b: {type: inner, prefix: none}
parts:
  inner:
    blocks: {s: source, out: sink}
    edges: [s -> out]
`)
	testkit.Refused(t, err, "the sub-flow a already has a block of that name")
}

func TestArithmeticInASweepAndItsLimits(t *testing.T) {
	flow := testkit.Must(graph.Parse("f.yaml", []byte(edited(t, "to: 0.3, step: 0.1", "to: 0.1+0.1, step: 1/(5*2)", "frames: 1e6, time: 2m", "frames: (1+3)*32, time: 2*60"))))
	if got := fmt.Sprint(flow.Sweep, flow.Stop); got != "[{snr [0 0.1 0.2]}] {100 128 2m0s}" {
		t.Error(got)
	}
	if axis, err := graph.ParseAxis("x", "1-2:1:2*1-1"); err != nil || !slices.Equal(axis.Values, []string{"-1", "0", "1"}) {
		t.Error(axis, err)
	}
	_, err := compile(t, edited(t, "1e6", "1e6/$k"))
	wantProblems(t, err, "f.yaml:21: stop: frames: a limit holds for the whole sweep, so it cannot use a variable")
}
