//! Bytes and automation, as the objects that VST3 passes them in.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::{ptr, slice};

use vst3::Steinberg::Vst::{IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait};
use vst3::Steinberg::{IBStream, IBStreamTrait, kInvalidArgument, kNotImplemented, kResultOk, tresult};
use vst3::{Class, ComWrapper};

use super::Point;

/// What some hosts put before a plugin's state, in the same stream.
const HEADER: &[u8] = b"the host's own header";

pub(super) struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Stream {
    pub(super) fn holding(bytes: &[u8]) -> ComWrapper<Self> {
        let mut cursor = Cursor::new([HEADER, bytes].concat());
        cursor.set_position(HEADER.len() as u64);
        ComWrapper::new(Self(RefCell::new(cursor)))
    }

    pub(super) fn pointer(this: &ComWrapper<Self>) -> *mut IBStream {
        this.as_com_ref().map_or(ptr::null_mut(), |stream| stream.as_ptr())
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        self.0.borrow().get_ref()[HEADER.len()..].to_vec()
    }
}

/// # Safety
/// `place` is null or can be written to.
unsafe fn report<T>(place: *mut T, result: std::io::Result<T>) -> tresult {
    let Ok(value) = result else { return kInvalidArgument };
    if !place.is_null() {
        // SAFETY: as the caller promises.
        unsafe { place.write(value) };
    }
    kResultOk
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, len: i32, len_read: *mut i32) -> tresult {
        let mut bytes = vec![0; len as usize];
        let result = self.0.borrow_mut().read(&mut bytes);
        // SAFETY: the plugin gives room for `len` bytes.
        unsafe {
            ptr::copy_nonoverlapping(bytes.as_ptr(), buffer.cast(), *result.as_ref().unwrap_or(&0));
            report(len_read, result.map(|len| len as i32))
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, len: i32, len_written: *mut i32) -> tresult {
        // SAFETY: the plugin gives `len` bytes.
        unsafe {
            let bytes = slice::from_raw_parts(buffer.cast(), len as usize);
            report(len_written, self.0.borrow_mut().write(bytes).map(|len| len as i32))
        }
    }

    unsafe fn seek(&self, offset: i64, from: i32, position: *mut i64) -> tresult {
        let targets = [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        let Some(&target) = targets.get(from as usize) else { return kInvalidArgument };
        // SAFETY: the pointer is the plugin's, for this purpose.
        unsafe { report(position, self.0.borrow_mut().seek(target).map(|position| position as i64)) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: as above.
        unsafe { report(position, Ok(self.0.borrow().position() as i64)) }
    }
}

/// One block's automation, with a queue for each parameter.
pub(super) struct Changes(Vec<ComWrapper<Queue>>);

impl Changes {
    pub(super) fn of(mut points: Vec<Point>) -> ComWrapper<Self> {
        points.sort_by_key(|point| (point.id, point.sample));
        let queues = points.chunk_by(|a, b| a.id == b.id).map(|points| ComWrapper::new(Queue(points.to_vec())));
        ComWrapper::new(Self(queues.collect()))
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0.get(index as usize).and_then(ComWrapper::as_com_ref).map_or(ptr::null_mut(), |queue| queue.as_ptr())
    }

    unsafe fn addParameterData(&self, _id: *const u32, _index: *mut i32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}

/// Never empty.
struct Queue(Vec<Point>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.0[0].id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, sample: *mut i32, value: *mut f64) -> tresult {
        let Some(point) = self.0.get(index as usize) else { return kInvalidArgument };
        // SAFETY: the pointers are the plugin's, for this purpose.
        unsafe { (*sample, *value) = (point.sample as i32, point.value) };
        kResultOk
    }

    unsafe fn addPoint(&self, _sample: i32, _value: f64, _index: *mut i32) -> tresult {
        kNotImplemented
    }
}
