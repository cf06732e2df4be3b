// Package version says which build of softflow is running.
package version

import "runtime/debug"

const module = "github.com/softflow-fec/softflow"

// Results is the version of what a seed means to every flow: the random numbers, and
// how frames are divided among jobs. Raising it makes every flow's stored results
// incompatible, so a correction of one block uses graph.Setup.Revision instead.
const Results = 1

// String returns the module's version, as the Go tool recorded it.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" {
				return m.Version
			}
		}
	}
	return "(devel)"
}
