package sim

import (
	"context"

	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/operator"
)

// upgrade runs stowage upgrade beside the traffic, under the network's faults, and may kill it at any step.
// One that does not succeed is run again later, so other scenarios meet a pipeline that is half upgraded.
func (c *client) upgrade(ctx context.Context) {
	command := &client{world: c.world, process: &process{name: "operator"}}
	c.upgrading = true
	command.Go(func() {
		plan, err := operator.PlanUpgrade(ctx, command.environment().Env)
		if err == nil {
			err = plan.Apply(ctx, nil)
		}
		if err == nil && c.level < level.Newest {
			c.note("upgraded")
			c.level = level.Newest
		}
		c.upgrading, command.process.dead = err != nil, true
	})
	interrupt := c.chance(0.4)
	c.after(0, func() { c.send(5) })
	if _ = c.wait(ctx, patience, func() bool { return command.process.dead || interrupt && c.chance(0.05) }); !command.process.dead {
		c.note("upgrade interrupted")
	}
	command.process.dead = true
	_ = c.Sleep(ctx, c.upTo(sessionTimeout))
}
