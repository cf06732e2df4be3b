package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/softflow-fec/softflow/cmd/flowrun/internal/replay"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/journal"
	"github.com/spf13/cobra"
)

func (a *app) replayCommand() *cobra.Command {
	var frame int64
	var folder string
	cmd := &cobra.Command{
		Use:   "replay RESULTS [name=value ...]",
		Short: "Run a failed frame again, and write what crossed each edge as .npy",
		Long: "Run a failed frame again, and write what crossed each edge as .npy.\n" +
			"name=value picks the point, where the file has failures at several.",
		Example: "  flowrun replay lte.results ebn0=0.8 --out frame",
		Args:    arguments(1, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			vars, err := assignments(args[1:])
			if err != nil {
				return err
			}
			file, err := journal.Read(args[0], &a.log)
			if err != nil {
				return err
			}
			chosen := cmd.Flags().Changed("frame")
			point, err := file.Find(vars, !chosen)
			if err != nil {
				return err
			}
			if !chosen {
				frame = point.Failed()[0]
			}
			plan, err := file.Plan(point, a.registry)
			if err != nil {
				return err
			}
			if folder == "" {
				folder = fmt.Sprint("frame-", frame)
			}
			result, files, err := replay.Run(cmd.Context(), plan, runtime.Options{Seed: file.Seed(), Log: &a.log}, frame, folder)
			if err != nil {
				return failed(err)
			}
			fmt.Fprintf(os.Stderr, "the first failed frames: %s\n", strings.Trim(fmt.Sprint(point.Failed()), "[]"))
			return printText(describeReplay(frame, result, files))
		},
	}
	cmd.Flags().Var(countFlag(&frame), "frame", "the frame's index (default the first that failed)")
	cmd.Flags().StringVar(&folder, "out", "", "the `folder` to write to (default frame-N)")
	return cmd
}

func describeReplay(frame int64, result runtime.Result, files []string) string {
	var text strings.Builder
	for _, count := range result.Counts {
		fmt.Fprintf(&text, "frame %d has %d bit errors at %s", frame, count.BitErrors, count.Counter)
		if count.Iteration > 0 {
			fmt.Fprintf(&text, " after iteration %d", count.Iteration)
		}
		text.WriteString("\n")
	}
	return text.String() + strings.Join(files, "\n") + "\n"
}
