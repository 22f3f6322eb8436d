# To be sourced. Starts an X server with software OpenGL for as long as the calling script runs.

"$(dirname "${BASH_SOURCE[0]}")/packages" xvfb x11-xserver-utils libgl1 libegl1 libgl1-mesa-dri libx11-xcb1 libxcursor1 \
  libxkbcommon-x11-0

coproc XVFB { exec Xvfb -displayfd 1 -screen 0 2048x1344x24 -nolisten tcp -noreset; }
# shellcheck disable=SC2064 # The shell forgets the variable if the server ends.
trap "kill $XVFB_PID" EXIT
read -r display_number <&"${XVFB[0]}"
export DISPLAY=":$display_number"
