// On every page: small kindnesses that plain forms lack. Each page works without them.
import { setUpDialogs } from './dialogs'
import { setUpLocalTimes } from './local-times'
import { setUpTagFields } from './tag-picker'
import { setUpUnsaved } from './unsaved'

// Reloading the answer to a form would post it again.
history.replaceState(history.state, '', location.href)

setUpLocalTimes()
setUpUnsaved()
setUpTagFields()
setUpDialogs()
