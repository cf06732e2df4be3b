package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/softflow-fec/softflow/runtime"
)

// PrintStats prints each block's time over all the points, the costliest first.
func PrintStats(w io.Writer, results []runtime.Result) error {
	var blocks []runtime.BlockTime
	var total time.Duration
	for _, result := range results {
		for _, block := range result.Blocks {
			i := slices.IndexFunc(blocks, func(b runtime.BlockTime) bool { return b.Block == block.Block && b.Type == block.Type })
			if i < 0 {
				i, blocks = len(blocks), append(blocks, runtime.BlockTime{Block: block.Block, Type: block.Type})
			}
			blocks[i].Calls += block.Calls
			blocks[i].Time += block.Time
			total += block.Time
		}
	}
	slices.SortStableFunc(blocks, func(a, b runtime.BlockTime) int { return cmp.Compare(b.Time, a.Time) })
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(table, "block\ttype\tcalls\tseconds\tshare\t") // Flush reports any error
	for _, b := range blocks {
		_, _ = fmt.Fprintf(table, "%s\t%s\t%d\t%.3f\t%.1f%%\t\n", b.Block, b.Type, b.Calls, b.Time.Seconds(), 100*float64(b.Time)/float64(max(total, 1)))
	}
	return table.Flush()
}
