package runtime_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

func TestTimeEndsStreamsThatHaveCountedNothing(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var log strings.Builder
	plan := testkit.Must(flowtest.Compile("stream-turbo", "stretch=67108864", "ebn0=1"))
	result, err := runtime.Run(ctx, plan, runtime.Options{Stop: graph.Stop{Time: time.Millisecond}, Workers: 1, Log: new(zerolog.New(&log))})
	if err != nil || result.StoppedBy != runtime.ByTime || result.Next != 0 || !strings.Contains(log.String(), "allow more time") {
		t.Errorf("it stopped by %q at frame %d with %v, and said %s", result.StoppedBy, result.Next, err, &log)
	}
}
