package cli

import (
	"fmt"
	goruntime "runtime"
	"strings"

	"github.com/softflow-fec/softflow/cmd/flowrun/internal/diagram"
	"github.com/softflow-fec/softflow/cmd/flowrun/internal/reference"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/version"
	"github.com/softflow-fec/softflow/runtime/period"
	"github.com/spf13/cobra"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the shipped flows",
		Args:  arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			var list strings.Builder
			for _, name := range flows.Names() {
				flow, err := flows.Load(name)
				if err != nil {
					return err
				}
				about, _, _ := strings.Cut(flow.About, "\n")
				fmt.Fprintf(&list, "%-20s %s\n", name, about)
			}
			return printText(list.String())
		},
	}
}

func showCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "show FLOW",
		Short:             "Print a flow's file, to read its variables or to start your own from it",
		Args:              arguments(1, 1),
		ValidArgsFunction: completeFlow,
		RunE: func(_ *cobra.Command, args []string) error {
			source, err := readFlow(args[0])
			if err != nil {
				return err
			}
			return printText(string(source))
		},
	}
}

func completeFlow(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return flows.Names(), cobra.ShellCompDirectiveDefault
}

func (a *app) checkCommand() *cobra.Command {
	var sweeps []string
	cmd := &cobra.Command{
		Use:               "check FLOW [name=value ...]",
		Short:             "Check a flow at every point of its sweep, without running it",
		Args:              arguments(1, -1),
		ValidArgsFunction: completeFlow,
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := a.load(args, sweeps)
			if err != nil {
				return err
			}
			if _, err := r.Check(); err != nil {
				return err
			}
			if len(r.Points) == 1 {
				return printText(args[0] + ": ok\n")
			}
			return printText(fmt.Sprintf("%s: ok at all %d points\n", args[0], len(r.Points)))
		},
	}
	sweepFlag(cmd.Flags(), &sweeps)
	return cmd
}

func (a *app) graphCommand() *cobra.Command {
	var format string
	var schedule bool
	cmd := &cobra.Command{
		Use:               "graph FLOW [name=value ...]",
		Short:             "Draw a flow's blocks, and what each edge carries",
		Args:              arguments(1, -1),
		ValidArgsFunction: completeFlow,
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := a.load(args, nil)
			if err != nil {
				return err
			}
			plan, err := r.Plan(0)
			switch {
			case err != nil:
				return err
			case schedule:
				text, err := period.Describe(plan.View())
				if err != nil {
					return err
				}
				return printText(text)
			case format == "mermaid":
				return printText(diagram.Mermaid(plan.View()))
			default:
				return printText(diagram.DOT(plan.View()))
			}
		},
	}
	cmd.Flags().Var(choiceFlag(&format, "dot", "mermaid"), "format", "the drawing's language")
	cmd.Flags().BoolVar(&schedule, "schedule", false, "print what a loop of streams does in one period, with its delay and memory")
	cmd.MarkFlagsMutuallyExclusive("format", "schedule")
	return cmd
}

func (a *app) blocksCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:       "blocks [TYPE]",
		Short:     "List the block types, or describe one",
		Args:      arguments(0, 1),
		ValidArgs: a.registry.Types(),
		RunE: func(_ *cobra.Command, args []string) error {
			specs := reference.Specs(a.registry)
			if len(args) == 1 {
				spec, err := a.registry.Spec(args[0])
				if err != nil {
					return err
				}
				specs = append(specs[:0], spec)
			}
			switch {
			case format == "markdown":
				return printText(reference.Markdown(specs))
			case format == "schema":
				return printText(reference.Schema(specs))
			case len(args) == 1:
				return printText(reference.Text(specs[0]))
			default:
				return printText(reference.List(specs))
			}
		},
	}
	cmd.Flags().Var(choiceFlag(&format, "text", "markdown", "schema"), "format", "schema is a JSON Schema of flow files, for editors")
	return cmd
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and the instruction set that the kernels run on",
		Args:  arguments(0, 0),
		RunE:  func(*cobra.Command, []string) error { return printText(versionLine()) },
	}
}

func versionLine() string {
	return fmt.Sprintf("softflow %s, %s %s/%s, %v kernels\n", version.String(), goruntime.Version(), goruntime.GOOS, goruntime.GOARCH, isa.Best())
}
