// Package flows holds the flow files that softflow ships, and the parts that they share.
package flows

import (
	"embed"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/words"
)

//go:embed *.yaml parts/*.yaml
var files embed.FS

const extension = ".yaml"

// Names returns the names of the shipped flows, in order.
func Names() []string { return namesIn("") }

func namesIn(folder string) []string {
	names, _ := fs.Glob(files, folder+"*"+extension) // fails only on a malformed pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), extension)
	}
	slices.Sort(names)
	return names
}

// Source returns the text of a shipped flow, named in any letter case. The parts
// that it uses are written into it, so it needs nothing but the shipped block types.
func Source(name string) ([]byte, error) {
	source, err := files.ReadFile(strings.ToLower(name) + extension)
	if err != nil || strings.Contains(name, "/") {
		return nil, words.Unknown("flow", name, Names())
	}
	return withItsParts(source), nil
}

// Load returns a shipped flow, parsed.
func Load(name string) (*graph.Flow, error) {
	source, err := Source(name)
	if err != nil {
		return nil, err
	}
	return graph.Parse(strings.ToLower(name), source)
}
