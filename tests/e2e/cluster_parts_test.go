package e2e_test

import (
	"os"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/internal/testkit/broker"
)

func TestAWorkerGetsTheSubFlowsWithItsJob(t *testing.T) {
	s := broker.Start(t, server.Options{StoreDir: t.TempDir()})
	worker(t, s.ClientURL()) // in a directory where the flow's paths lead nowhere
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"main.yaml": "version: 1\nvars: {link: ''}\nblocks: {src: {type: random_bits, length: 100}, link: $link, count: error_counter}\n" +
			"edges: [src -> link -> count.decoded, src -> count.sent]",
		"hard.yaml": "version: 1\ninputs: {in: soft}\noutputs: {out: decide}\nblocks: {soft: {type: modem_channel, ebn0: 2+2}, decide: hard_decision}\n" +
			"edges: [soft -> decide]",
	} {
		testkit.Must(0, os.WriteFile(name, []byte(text), 0o600))
	}
	run := []string{"run", "main.yaml", "link=hard.yaml", "--errors", "500", "--format", "json"}
	wantSame(t, start(t, append(run, "--cluster", s.ClientURL())...).finish(0), start(t, run...).finish(0))
}
