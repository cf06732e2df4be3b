package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/cmd/flowrun/internal/chart"
	"github.com/softflow-fec/softflow/internal/paths"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/journal"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// plotFlags are those of every command that can draw.
type plotFlags struct {
	path       string
	references []string
	figure     chart.Figure
}

func (f *plotFlags) register(flags *pflag.FlagSet) {
	flags.StringVarP(&f.path, "plot", "o", "", "draw the results in `FILE`, which ends in .svg, .png or .pdf")
	flags.Var(choiceFlag(&f.figure.Rate, "both", "ber", "fer"), "rate", "the error rates to draw")
	flags.StringVar(&f.figure.X, "x", "", "the `variable` on the horizontal axis, or iteration (default ebn0, or what else is swept)")
	flags.BoolVar(&f.figure.Uncoded, "uncoded", false, "also draw the bit error rate without a code")
	flags.StringArrayVar(&f.references, "reference", nil, "also draw the curves of a `CSV` file; may be repeated")
	flags.StringVar(&f.figure.Title, "title", "", "the plot's `title`")
}

// prepare reads the references, and finds the mistakes that would otherwise show only
// at the end of a run. The plot must not overwrite any of otherFiles.
func (f *plotFlags) prepare(expected []runtime.Result, otherFiles ...string) error {
	if f.path == "" {
		return nil
	}
	for _, other := range slices.Concat(otherFiles, f.references) {
		if paths.Same(f.path, other) {
			return fmt.Errorf("--plot %s would write over %s; give the plot a file of its own", f.path, other)
		}
	}
	for _, path := range f.references {
		reference, err := chart.ReadReference(path)
		if err != nil {
			return err
		}
		f.figure.References = append(f.figure.References, reference)
	}
	return f.figure.Check(f.path, expected)
}

func (f *plotFlags) add(path string, results []runtime.Result) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	f.figure.Sets = append(f.figure.Sets, chart.Set{Name: name, Results: results})
}

func (f *plotFlags) draw() error {
	if f.path == "" {
		return nil
	}
	return failed(f.figure.Save(f.path))
}

func (a *app) plotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:     "plot RESULTS... --plot FILE",
		Short:   "Draw the files that --results wrote, also while their runs go on",
		Example: "  flowrun plot map.results max-log.results --plot lte.svg --uncoded --reference published.csv",
		Args:    arguments(1, -1),
		RunE: func(_ *cobra.Command, names []string) error {
			if err := f.prepare(nil, names...); err != nil {
				return err
			}
			files, err := a.readJournals(names)
			if err != nil {
				return err
			}
			for _, file := range files {
				f.add(file.Path, file.Results())
			}
			f.figure.Warn = func(message string) { a.log.Warn().Msg(message) }
			return f.draw()
		},
	}
	f.register(cmd.Flags())
	_ = cmd.MarkFlagRequired("plot") // it has just been declared
	return cmd
}

func (a *app) readJournals(names []string) (files []*journal.Contents, err error) {
	for _, path := range names {
		file, err := journal.Read(path, &a.log)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}
