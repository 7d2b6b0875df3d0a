package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheLeastLimitOnThePathCounts(t *testing.T) {
	const (
		groups    = "proc/self/cgroup"
		mounts    = "proc/self/mountinfo"
		v2        = "sys/fs/cgroup/"
		v1        = "sys/fs/cgroup/memory/"
		mountV2   = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		mountV1   = "35 32 0:32 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n36 32 0:33 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
		unlimited = "9223372036854771712"
	)
	for _, tc := range []struct {
		name  string
		want  float64
		files map[string]string
	}{
		{"no control groups", math.Inf(1), nil},
		{"no limit", math.Inf(1), map[string]string{groups: "0::/a", mounts: mountV2, v2 + "a/memory.max": "max"}},
		{"a systemd slice above the unit", 2000, map[string]string{
			groups: "0::/user.slice/user-1000.slice/run:1.scope", mounts: mountV2,
			v2 + "user.slice/memory.max":                             "8000",
			v2 + "user.slice/user-1000.slice/memory.max":             "2000",
			v2 + "user.slice/user-1000.slice/run:1.scope/memory.max": "max",
			v2 + "user.slice/user-1001.slice/memory.max":             "100",
		}},
		{"MemoryHigh on the unit", 1000, map[string]string{
			groups: "0::/a/b", mounts: mountV2, v2 + "a/memory.max": "3000", v2 + "a/b/memory.high": "1000",
		}},
		{"a Slurm job, with both versions mounted", 4000, map[string]string{
			groups: "5:cpu:/other\n4:memory:/slurm/uid_7/job_9/step_0\n0::/",
			mounts: mountV1 + "42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw",

			v1 + "memory.limit_in_bytes":                          unlimited,
			v1 + "other/memory.limit_in_bytes":                    "100",
			v1 + "slurm/uid_7/job_9/memory.limit_in_bytes":        "4000",
			v1 + "slurm/uid_7/job_9/step_0/memory.limit_in_bytes": unlimited,
		}},
		{"a container that sees its own part of the tree", 500, map[string]string{
			groups: "4:memory:/docker/abc/inner",
			mounts: "36 32 0:33 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory",

			v1 + "memory.limit_in_bytes":       "900",
			v1 + "inner/memory.limit_in_bytes": "500",
		}},
		{"a limit above what a container sees", 700, map[string]string{
			groups: "4:memory:/", mounts: mountV1,
			v1 + "memory.limit_in_bytes": unlimited,
			v1 + "memory.stat":           "cache 5\nhierarchical_memory_limit 700\nhierarchical_memsw_limit 900",
		}},
		{"an unusual mount, shared by two controllers", 600, map[string]string{
			groups: "3:cpu,memory:/job", mounts: `9 1 0:9 / /my\040groups rw - cgroup none rw,cpu,memory`,
			"my groups/job/memory.limit_in_bytes": "600",
		}},
		{"mounts of other groups", math.Inf(1), map[string]string{
			groups: "4:memory:/job_12\n0::/../outside",
			mounts: mountV2 + "9 1 0:9 /job_1 /mnt rw - cgroup none rw,memory",

			"mnt/memory.limit_in_bytes": "100", "mnt/2/memory.limit_in_bytes": "100", v2 + "outside/memory.max": "100",
		}},
		{"a container with no /proc", 800, map[string]string{v2 + "memory.max": "800"}},
		{"damaged files", 800, map[string]string{
			groups: "words\n0::/a", mounts: "1 2 - cgroup2\n" + mountV2,
			v2 + "memory.max": "800", v2 + "a/memory.max": "-1", v2 + "a/memory.high": "NaN",
		}},
	} {
		root := fstest.MapFS{}
		for name, text := range tc.files {
			root[name] = &fstest.MapFile{Data: []byte(text + "\n")}
		}
		if got := cgroupLimit(root); got != tc.want {
			t.Errorf("%s: the limit is %v, want %v", tc.name, got, tc.want)
		}
	}
}

func TestLimitReadsNoFileTwice(t *testing.T) {
	t.Setenv(Variable, "")
	first := Limit()
	if allocations := testing.AllocsPerRun(10, func() { installed() }); allocations > 0 || !(first > 0) || math.IsInf(first, 0) {
		t.Errorf("the limit is %v, and finding it again takes %v allocations", first, allocations)
	}
}
