use crossbeam::queue::ArrayQueue;

/// One being written, one waiting and one being read.
const SLOTS: usize = 3;

/// Carries the latest value of something large from one thread to another, with no lock and no allocation: the slots
/// are made once and go round between two queues.
pub struct Mailbox<T> {
    waiting: ArrayQueue<Box<T>>,
    spare: ArrayQueue<Box<T>>,
}

impl<T: Default> Default for Mailbox<T> {
    fn default() -> Self {
        let mailbox = Self { waiting: ArrayQueue::new(1), spare: ArrayQueue::new(SLOTS) };
        (0..SLOTS).for_each(|_| mailbox.recycle(Box::default()));
        mailbox
    }
}

impl<T> Mailbox<T> {
    /// Lets `write` fill a slot, which then replaces any value that is still waiting. One sender at a time.
    pub fn send(&self, write: impl FnOnce(&mut T)) {
        let Some(mut slot) = self.spare.pop() else { return };
        write(&mut slot);
        if let Some(unread) = self.waiting.force_push(slot) {
            self.recycle(unread);
        }
    }

    /// Shows the waiting value to `read`, if there is one. One receiver at a time.
    pub fn receive<R>(&self, read: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut slot = self.waiting.pop()?;
        let result = read(&mut slot);
        self.recycle(slot);
        Some(result)
    }

    fn recycle(&self, slot: Box<T>) {
        // The queue has room for every slot, so none is ever dropped here.
        let _ = self.spare.push(slot);
    }
}
