package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroupLimit returns the least memory limit on this process's control group
// and on those above it, in bytes, or +Inf. root is the machine's file system.
func cgroupLimit(root fs.FS) float64 {
	// The usual places, for when /proc tells nothing.
	least := min(limitIn(root, "/sys/fs/cgroup"), limitIn(root, "/sys/fs/cgroup/memory"))
	groups := ownGroups(root)
	for _, line := range readLines(root, "/proc/self/mountinfo") {
		m, ok := parseMount(line)
		if !ok {
			continue
		}
		// A container's mount shows only the part of the tree below m.top.
		below, ok := strings.CutPrefix(groups[m.kind]+"/", strings.TrimSuffix(m.top, "/")+"/")
		if !ok || slices.Contains(strings.Split(below, "/"), "..") {
			continue
		}
		for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
			least = min(least, limitIn(root, path.Join(m.point, dir)))
			if dir == "/" {
				break
			}
		}
	}
	return least
}

// The file system types of the two versions of control groups.
const (
	version1 = "cgroup"
	version2 = "cgroup2"
)

// ownGroups returns, for each version, the group that accounts for this process's memory.
func ownGroups(root fs.FS) map[string]string {
	groups := map[string]string{}
	for _, line := range readLines(root, "/proc/self/cgroup") {
		switch fields := strings.SplitN(line, ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			groups[version2] = fields[2]
		case listsMemory(fields[1]):
			groups[version1] = fields[2]
		}
	}
	return groups
}

func listsMemory(controllers string) bool {
	return slices.Contains(strings.Split(controllers, ","), "memory")
}

// mount shows the group top, and all below it, in the folder point.
type mount struct{ kind, top, point string }

// parseMount reads a line of mountinfo, and reports whether that mount can hold memory limits.
func parseMount(line string) (mount, bool) {
	before, after, _ := strings.Cut(line, " - ")
	place, system := strings.Split(before, " "), strings.Split(after, " ")
	if len(place) < 5 || len(system) < 3 || !(system[0] == version2 || system[0] == version1 && listsMemory(system[2])) {
		return mount{}, false
	}
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace
	return mount{system[0], unescape(place[3]), unescape(place[4])}, true
}

// limitIn returns the least limit that the files of one group state, or +Inf.
// Past memory.high a process is not killed, but all but stopped.
func limitIn(root fs.FS, dir string) float64 {
	var values []string
	for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
		values = append(values, readLines(root, path.Join(dir, name))...)
	}
	// Version 1 also tells of the groups above that the mount hides.
	for _, line := range readLines(root, path.Join(dir, "memory.stat")) {
		if value, ok := strings.CutPrefix(line, "hierarchical_memory_limit "); ok {
			values = append(values, value)
		}
	}
	least := math.Inf(1)
	for _, value := range values {
		if bytes, err := strconv.ParseUint(value, 10, 64); err == nil && bytes > 0 {
			least = min(least, float64(bytes))
		}
	}
	return least
}

// readLines takes a file that cannot be read as empty.
func readLines(root fs.FS, name string) []string {
	text, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/"))
	return strings.Split(string(text), "\n")
}
