package kernel

import (
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// GoVariables returns the environment variables that make go build plain
// programs for this machine, whose processor is arch, whatever the user has set
// for other work.
//
// None is empty, since go would then take the value from "go env -w". Without
// cgo, no C compiler is needed and cells link sooner.
func GoVariables(arch string) []string {
	return []string{
		"GOOS=" + runtime.GOOS, "GOARCH=" + arch, "GOAMD64=v1", "GOARM64=v8.0",
		"GO111MODULE=on", "CGO_ENABLED=0",
	}
}

var goFlag = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)

// HarmlessFlags drops from a GOFLAGS all that could change where modules come
// from or what kind of file is built, such as -mod=vendor and -race. The result
// is never empty.
func HarmlessFlags(flags string) string {
	harmless := []string{"asmflags", "gcflags", "modcacherw", "p", "tags", "trimpath"}
	kept := []string{"-buildvcs=false"}
	for _, flag := range goFlag.FindAllString(flags, -1) {
		if name, _, _ := strings.Cut(strings.Trim(flag, `'"-`), "="); slices.Contains(harmless, name) {
			kept = append(kept, flag)
		}
	}
	return strings.Join(kept, " ")
}
