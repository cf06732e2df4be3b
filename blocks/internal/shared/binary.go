package shared

import (
	"fmt"
	"slices"
	"sync"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// HintingAtBinary makes each block type that takes a code warn if the octal
// digits look like binary ones. A code that a block upstream has passed on is
// not reported again.
func HintingAtBinary(specs []graph.Spec) []graph.Spec {
	for _, name := range []string{"code", "second_code"} {
		for i, spec := range specs {
			if !slices.ContainsFunc(spec.Params, func(p graph.Param) bool { return p.Name == name }) {
				continue
			}
			specs[i].Setup = func(s *graph.Setup) (graph.Maker, error) {
				maker, err := spec.Setup(s)
				text := s.Text(name)
				binary, ok := trellis.AsBinary(text)
				if err != nil || !ok || len(spec.Inputs) > 0 && s.Input(spec.Inputs[0].Name).Tag(name) == text {
					return maker, err
				}
				if meant, notCode := trellis.Parse(binary); notCode == nil {
					maker = WarnOnce(maker, fmt.Sprintf("the code %s is read as octal; if its digits are binary, write %s, which is %v", text, binary, meant))
				}
				return maker, nil
			}
		}
	}
	return specs
}

// WarnOnce returns a maker that logs a warning when it makes its first block.
func WarnOnce(maker graph.Maker, message string) graph.Maker {
	var once sync.Once
	return func(env *graph.Env) (graph.Block, error) {
		once.Do(func() { env.Log.Warn().Msg(message) })
		return maker(env)
	}
}
