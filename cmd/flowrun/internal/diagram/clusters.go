package diagram

import (
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// A group is a loop or a use of a sub-flow, with the nodes that it holds at any depth.
type group struct {
	title    string
	subtitle string
	subFlow  bool
	nodes    []*graph.Node
}

// groupsOf returns the sub-flows and then the loops, each before those inside it.
func groupsOf(view *graph.View) (groups []group) {
	type key struct {
		outer int
		use   graph.SubFlow
	}
	index := map[key]int{}
	for _, node := range view.Nodes {
		at := -1
		for _, use := range node.Within {
			k := key{at, use}
			if _, known := index[k]; !known {
				index[k], groups = len(groups), append(groups, group{title: use.Name, subtitle: use.Type, subFlow: true})
			}
			at = index[k]
			groups[at].nodes = append(groups[at].nodes, node)
		}
	}
	var addLoops func(outer *graph.Loop)
	addLoops = func(outer *graph.Loop) {
		for _, loop := range view.Loops {
			if loop.Outer == outer {
				groups = append(groups, group{title: title(loop), nodes: where(view.Nodes, func(n *graph.Node) bool { return inLoop(n, loop) })})
				addLoops(loop)
			}
		}
	}
	addLoops(nil)
	return groups
}

func inLoop(node *graph.Node, loop *graph.Loop) bool {
	l := node.Loop
	for l != nil && l != loop {
		l = l.Outer
	}
	return l != nil
}

func where(nodes []*graph.Node, keep func(*graph.Node) bool) []*graph.Node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *graph.Node) bool { return !keep(n) })
}

// A cluster is a group as it is drawn, with the groups that are still to be drawn in it.
type cluster struct {
	group
	inner []group
}

// divide returns the outermost clusters among some nodes, and the nodes outside them.
// Clusters cannot overlap, so a loop that crosses a sub-flow's border is drawn in
// pieces, one on each side.
func divide(nodes []*graph.Node, groups []group) (loose []*graph.Node, clusters []cluster) {
	groups = slices.Clone(groups)
	for {
		for i := range groups {
			groups[i].nodes = where(groups[i].nodes, func(n *graph.Node) bool { return slices.Contains(nodes, n) })
		}
		groups = slices.DeleteFunc(groups, func(g group) bool { return len(g.nodes) == 0 })
		if len(groups) == 0 {
			return nodes, clusters
		}
		next := max(slices.IndexFunc(groups, func(g group) bool { return g.surrounds(groups) }), 0)
		outer := groups[next]
		groups = slices.Delete(groups, next, next+1)
		clusters = append(clusters, cluster{outer, slices.Clone(groups)})
		nodes = where(nodes, func(n *graph.Node) bool { return !slices.Contains(outer.nodes, n) })
	}
}

// surrounds reports whether a loop holds each sub-flow that it touches with room to
// spare, and lies in no other loop.
func (g group) surrounds(groups []group) bool {
	return !g.subFlow && !slices.ContainsFunc(groups, func(other group) bool {
		shared := len(where(other.nodes, func(n *graph.Node) bool { return slices.Contains(g.nodes, n) }))
		return shared > 0 && (shared < len(other.nodes) || other.subFlow && shared == len(g.nodes))
	})
}
