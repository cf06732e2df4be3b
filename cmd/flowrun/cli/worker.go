package cli

import (
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/cluster"
	"github.com/spf13/cobra"
)

func (a *app) workerCommand() *cobra.Command {
	var address string
	var machine machineFlags
	cmd := &cobra.Command{
		Use:   "worker --cluster URL",
		Short: "Simulate the frames that runs with --cluster ask for, until interrupted",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, release := a.catchSignals(cmd.Context())
			defer release()
			machine.limitCores()
			err := cluster.Work(a.drain, address, a.registry, runtime.Options{Workers: int(machine.workers), Memory: machine.memory, Log: &a.log})
			if a.drain.Err() != nil {
				return errInterrupted
			}
			return failed(err)
		},
	}
	cmd.Flags().StringVar(&address, "cluster", "", "the NATS server, as a `URL` such as nats://host:4222")
	_ = cmd.MarkFlagRequired("cluster") // it has just been declared
	machine.register(cmd.Flags())
	return cmd
}
