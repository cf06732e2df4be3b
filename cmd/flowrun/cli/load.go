package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/limits"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/sweep"
	"github.com/spf13/pflag"
)

// readFlow returns the text of a shipped flow or, failing that, of a file or a part.
func (a *app) readFlow(name string) ([]byte, error) {
	source, unknown := flows.Source(name)
	if unknown == nil {
		return source, nil
	}
	file, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		if part, err := a.registry.Part(name); err == nil {
			return part.Source(), nil
		}
		return nil, fmt.Errorf("there is no file %s, and it is an %w", name, unknown)
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return io.ReadAll(io.LimitReader(file, limits.FlowFile+1))
}

// A request is a flow with what the command line says of its variables.
type request struct {
	*sweep.Sweep
	runner sweep.Runner
}

func sweepFlag(flags *pflag.FlagSet, sweeps *[]string) {
	flags.StringArrayVar(sweeps, "sweep", nil, "sweep a variable over `name=values`: from:step:to, or a,b,c (a|b where values hold commas); may be repeated")
}

// parseFlow reads the arguments FLOW [name=value ...].
func (a *app) parseFlow(args []string) (*graph.Flow, graph.Vars, error) {
	source, err := a.readFlow(args[0])
	if err != nil {
		return nil, nil, err
	}
	flow, err := graph.Parse(args[0], source)
	if err != nil {
		return nil, nil, err
	}
	pinned, err := assignments(args[1:])
	return flow, pinned, err
}

// load is parseFlow with the points to run.
func (a *app) load(args, sweeps []string) (*request, error) {
	flow, pinned, err := a.parseFlow(args)
	if err != nil {
		return nil, err
	}
	axes, err := parseAxes(sweeps)
	if err != nil {
		return nil, err
	}
	s, err := sweep.New(flow, a.registry, pinned, axes...)
	return &request{s, runtime.Run}, err
}

func assignments(args []string) (vars graph.Vars, err error) {
	for _, arg := range args {
		name, value, ok := strings.Cut(arg, "=")
		if !ok || name == "" {
			return nil, fmt.Errorf("%q does not set a variable; write name=value with no spaces, such as in=FILE", arg)
		}
		if _, twice := vars.Get(name); twice {
			return nil, fmt.Errorf("%s is given twice; to run several values, write --sweep %[1]s=a,b", name)
		}
		vars = vars.With(name, value)
	}
	return vars, nil
}

func parseAxes(sweeps []string) ([]graph.Axis, error) {
	vars, err := assignments(sweeps)
	if err != nil {
		return nil, fmt.Errorf("--sweep: %w", err)
	}
	axes := make([]graph.Axis, len(vars))
	for i, v := range vars {
		if axes[i], err = graph.ParseAxis(v.Name, v.Value); err != nil {
			return nil, fmt.Errorf("--sweep %s: %w", v.Name, err)
		}
	}
	return axes, nil
}
